// Chart cards: the heading, and the menu that saves a chart as an image, as data or into the pack.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const SLIDE = { width: 1200, height: 675 };
  const plain = (text) => String(text ?? "").replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  brinkwatch.plain = plain;
  const titleOf = (plot) => plain(plot.layout?.title?.text);

  const setText = (element, text) => {
    if (element.textContent !== text) element.textContent = text;
  };

  const ACTIONS = { png: "PNG image", svg: "SVG image", csv: "Data (CSV)", pin: "Add to pack" };
  const BUTTONS = Object.entries(ACTIONS).map(([name, label]) => `<button data-chart-action="${name}">${label}</button>`);
  const CAPTION = `<div class="chart-title"></div><div class="chart-subtitle"></div>
    <details class="chart-menu"><summary>Export</summary><div>${BUTTONS.join("")}</div></details>`;

  brinkwatch.copyHeadings = () => {
    for (const card of document.querySelectorAll(".chart-card")) {
      const plot = card.querySelector(".js-plotly-plot");
      if (!plot?.layout) continue;
      if (!card.firstChild.firstChild) card.firstChild.innerHTML = CAPTION;
      brinkwatch.thinPointLabels(plot);
      setText(card.querySelector(".chart-title"), titleOf(plot));
      setText(card.querySelector(".chart-subtitle"), plain(plot.layout.title?.subtitle?.text));
      card.classList.toggle("is-empty", Boolean(plot.layout.meta?.empty));
      card.classList.toggle("is-loading", Boolean(plot.layout.meta?.loading));
    }
  };

  brinkwatch.save = (name, url) => Object.assign(document.createElement("a"), { href: url, download: name }).click();

  // An apostrophe keeps a spreadsheet from running text as a formula.
  brinkwatch.inert = (value) => (typeof value === "string" && /^'*[=+\-@\t\r]/.test(value) ? `'${value}` : value);

  const wrapped = (text, width) => (text ?? "").replace(new RegExp(`(.{1,${width}})(\\s+|$)`, "g"), "$1<br>").slice(0, -4);

  // On the page the heading is HTML. On a slide it has to be part of the picture.
  const standalone = ({ data, layout }) => {
    const subtitle = wrapped(layout.title?.subtitle?.text, 150);
    const title = {
      text: layout.title?.text,
      font: { size: 20 },
      subtitle: { text: subtitle, font: { size: 13 } },
      x: 0.015,
      y: 0.955,
      yanchor: "top",
    };
    const margin = { ...layout.margin, t: 78 + 17 * subtitle.split("<br>").length };
    return { data, layout: { ...layout, title, margin } };
  };

  // Typed arrays and Plotly's private fields do not survive JSON as they are.
  const portable = (brinkwatch.portable = (plot) =>
    JSON.parse(
      JSON.stringify({ data: plot.data, layout: plot.layout }, (key, value) => {
        if (key.startsWith("_")) return undefined;
        return ArrayBuffer.isView(value) ? Array.from(value) : value;
      }),
    ));

  const act = async (action, plot) => {
    await brinkwatch.settled(plot.closest(".chart-card"));
    const name = titleOf(plot).replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "") || "chart";
    if (action === "pin") {
      const about = { figure: portable(plot), graph: plot.closest(".dash-graph").id, link: brinkwatch.fullLink() };
      brinkwatch.write({ name: "pack-pin", about });
    } else if (action === "csv") {
      brinkwatch.save(`${name}.csv`, URL.createObjectURL(new Blob([brinkwatch.csvOf(plot)], { type: "text/csv" })));
    } else {
      const options = { format: action, ...SLIDE, scale: action === "png" ? 2 : 1 };
      const image = await Plotly.toImage(standalone(portable(plot)), options);
      brinkwatch.save(`${name}.${action}`, image);
    }
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-chart-action]");
    if (button) act(button.dataset.chartAction, button.closest(".chart-card").querySelector(".js-plotly-plot"));
    for (const menu of document.querySelectorAll(".chart-menu[open]")) {
      if (button || !menu.contains(event.target)) menu.open = false;
    }
  });
})();
