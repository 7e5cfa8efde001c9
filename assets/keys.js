// Keyboard shortcuts, saving figures, and closing menus and messages.

document.addEventListener(
  "keydown",
  (event) => {
    const typing = event.target.closest("input:not([type=radio], [type=checkbox]), textarea, .dash-dropdown-content");
    if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
    const button = [...document.querySelectorAll("[data-key]")].find((one) => one.dataset.key === event.key);
    if (!button) return;
    event.preventDefault();
    event.stopPropagation();
    button.click();
  },
  true,
);

document.addEventListener("click", ({ target }) => {
  const format = target.matches(".save-svg") ? "svg" : target.matches(".save-png") ? "png" : null;
  if (format) {
    const plot = target.closest(".figure").querySelector(".js-plotly-plot");
    const size = { width: plot.clientWidth, height: plot.clientHeight, scale: format === "png" ? 2 : 1 };
    Plotly.downloadImage(plot, { format, filename: `ssaid-${plot.parentElement.id}`, ...size });
  }
  if (target.matches(".toast")) target.hidden = true;
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(target) || target.matches("a, button")) menu.open = false;
  }
});
