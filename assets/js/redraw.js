// Spares Plotly three slow steps when a slider redraws a chart: parsing dates, measuring a subtitle that the card
// hides, and styling a heatmap's labels one by one. The chart gets its whole figure back at once, so exports, clicks
// and resizing see no difference. Charts in sight are painted before the rest are drawn, and same_frame.js spares
// the axes where it can.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const SVG = "http://www.w3.org/2000/svg";
  const parsed = new Map();

  // Plotly reads a Date by the local clock. Where a clock change skips midnight, the text stays.
  const asDate = (text) => {
    let date = parsed.get(text);
    if (date === undefined) {
      date = new Date(`${text}T00:00`);
      if (date.getHours() !== 0 || date.getDate() !== Number(text?.slice?.(8))) date = text;
      parsed.set(text, date);
    }
    return date;
  };

  const hasDates = (trace, layout) => trace.type === "scatter" && layout.xaxis?.type === "date" && Array.isArray(trace.x);
  const hasLabels = (trace, layout) => trace.type === "heatmap" && trace.texttemplate && layout.meta?.grid;

  const lighter = (trace, layout) => {
    if (hasDates(trace, layout)) return { ...trace, x: trace.x.map(asDate) };
    return hasLabels(trace, layout) ? { ...trace, texttemplate: "" } : trace;
  };

  const drawLabels = (plot) => {
    const [trace] = plot.data;
    let layer = plot.querySelector(".cell-labels");
    if (!trace || !hasLabels(trace, plot.layout) || plot.querySelector(".heatmap-label")) return layer?.remove();
    layer ??= plot.querySelector(".main-svg").appendChild(document.createElementNS(SVG, "g"));
    const { xaxis, yaxis, font } = plot._fullLayout;
    const { size, color } = trace.textfont;
    layer.setAttribute("class", "cell-labels");
    layer.style.cssText = `font: ${size}px ${font.family}; fill: ${color}; text-anchor: middle`;
    const labels = trace.text.flatMap((row, j) =>
      row.map((text, i) => {
        const label = document.createElementNS(SVG, "text");
        label.setAttribute("x", xaxis._offset + xaxis.l2p(i));
        label.setAttribute("y", yaxis._offset + yaxis.l2p(j) + 0.3 * size);
        label.textContent = brinkwatch.plain(text);
        return label;
      }),
    );
    layer.replaceChildren(...labels);
  };

  const makeWhole = (plot, { data, layout }) => {
    plot.layout.title = layout.title;
    data.forEach((trace, index) => {
      if (hasDates(trace, layout)) plot.data[index].x = plot._fullData[index].x = trace.x;
      if (hasLabels(trace, layout)) plot.data[index].texttemplate = trace.texttemplate;
    });
    plot.drawLabels ??= () => {
      drawLabels(plot);
      brinkwatch.thinPointLabels(plot);
    };
    plot.removeListener("plotly_afterplot", plot.drawLabels);
    plot.on("plotly_afterplot", plot.drawLabels);
  };

  const draw = (react, plot, figure) => {
    const data = figure.data.map((trace) => lighter(trace, figure.layout));
    if (brinkwatch.keepsFrame(plot, figure)) return brinkwatch.drawTraces(plot, data, () => makeWhole(plot, figure));
    const title = { ...figure.layout.title, subtitle: undefined };
    const drawn = react(plot, { ...figure, data, layout: { ...figure.layout, title } });
    makeWhole(plot, figure);
    return drawn;
  };

  const outOfSight = new WeakSet();
  const sight = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      outOfSight[isIntersecting ? "delete" : "add"](target);
      if (!target.isConnected) sight.unobserve(target);
    }
  });
  const afterPaint = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));

  brinkwatch.quicken = (react) => async (plot, figure, ...more) => {
    if (!figure?.layout || !plot.closest?.(".chart-card")) return react(plot, figure, ...more);
    sight.observe(plot);
    if (outOfSight.has(plot) && !document.hidden) await afterPaint();
    return draw(react, plot, figure);
  };
})();
