// The pack page: drawing the pictures that an export needs.
window.brinkwatch = window.brinkwatch || {};

brinkwatch.drawPictures = async (plan) => {
  const pictures = {};
  for (const [name, size] of Object.entries(plan.wanted)) {
    const plot = document.querySelector(`[data-picture="${name}"] .js-plotly-plot`);
    if (!plot?.data) continue;
    const { data, layout } = brinkwatch.portable(plot);
    const figure = { data, layout: { ...layout, font: { size: plan.fontSize } } };
    const url = await Plotly.toImage(figure, { ...plan.image, ...size });
    const content = url.slice(url.indexOf(",") + 1);
    // An SVG arrives percent-encoded, and a PNG already in base64.
    const bytes = () => content.replace(/%([0-9A-F]{2})/gi, (_, code) => String.fromCharCode(parseInt(code, 16)));
    pictures[name] = plan.image.format === "svg" ? btoa(bytes()) : content;
  }
  return { id: plan.id, format: plan.format, pictures };
};
