"""Rules, trees, the text format, transforms, lexicons, treebanks and training."""
