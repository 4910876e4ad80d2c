"""Grammars whose categories are refined into latent states, learnt by split-merge training."""
