// What the page does by itself. Text from the server is only ever set as text.
const byId = (id) => document.getElementById(id);
const blamed = new Map();

function showError({ owner, field, text }) {
  const earlier = blamed.get(owner);
  if (earlier) markField(earlier, "");
  blamed.set(owner, field);
  if (field) markField(field, text);
}

function markField(id, text) {
  const line = byId(`${id}_error`);
  line.textContent = text;
  byId(id).ariaInvalid = text ? "true" : null;
  if (!text) return;
  line.closest("details")?.setAttribute("open", "");
  line.scrollIntoView({ block: "nearest" });
}

function showStatus({ id, state, text, done, total }) {
  const panel = byId(id);
  const [label, bar] = ["[role=status]", "progress"].map((part) => panel.querySelector(part));
  const hadFocus = panel.querySelector(".status").contains(document.activeElement);
  const wanted = text || (state === "busy" ? "Working" : "");
  if (label.textContent !== wanted) label.textContent = wanted;
  panel.dataset.state = state;
  if (total) bar.value = done / total;
  else bar.removeAttribute("value");
  if (hadFocus) panel.querySelector(state === "busy" ? ".stop" : ".again").focus();
}

function fillMenus(menus) {
  for (const [id, choices] of Object.entries(menus)) {
    const menu = byId(id);
    const kept = menu.selectedOptions[0];
    const options = choices.map(([value, label]) => new Option(label, value));
    if (!options.some((option) => option.value === kept.value)) options.push(kept);
    menu.replaceChildren(...options);
    menu.value = kept.value;
  }
}

function refuseLargeUploads(event) {
  const { limit, tooLarge } = event.target.closest("[data-limit]").dataset;
  const size = [...event.target.files].reduce((sum, file) => sum + file.size, 0);
  if (size <= limit) return;
  event.stopImmediatePropagation();
  event.target.value = "";
  showError({ owner: event.target.id, field: event.target.id, text: tooLarge });
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  const { send, value, opens, copy } = button?.dataset ?? {};
  if (send) Shiny.setInputValue(send, value, { priority: "event" });
  if (opens !== undefined) {
    document.querySelector("#view [data-value=Sentence]").click();
    document.querySelector(".prompt button").focus();
    scrollTo(0, 0);
  }
  if (copy !== undefined) {
    navigator.clipboard.writeText(button.parentNode.querySelector("pre").textContent).then(() => {
      button.textContent = "Copied";
      setTimeout(() => (button.textContent = "Copy"), 1500);
    });
  }
});

addEventListener("message", ({ source, data }) => {
  const frame = [...document.querySelectorAll("iframe")].find((x) => x.contentWindow === source);
  if (frame && data > 0) frame.style.height = `${Math.ceil(data)}px`;
});

document.addEventListener("DOMContentLoaded", () => {
  Shiny.addCustomMessageHandler("error", showError);
  Shiny.addCustomMessageHandler("status", showStatus);
  Shiny.addCustomMessageHandler("menus", fillMenus);
  byId("sentence-text").focus();
  $("input[type=file]").on("change", refuseLargeUploads);
  // A file that is put to use ends the refusal of an earlier one.
  $(".in-use").on("shiny:value", ({ name }) => showError({ owner: name.replace(/_in_use$/, "") }));
  $(document).on("shiny:disconnected", () => (byId("ended").hidden = false));
  for (const { id } of document.querySelectorAll(".field > .error")) {
    const field = id.replace(/_error$/, "");
    byId(field).setAttribute("aria-describedby", `${id} ${field}_hint`);
  }
});
