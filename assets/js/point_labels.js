// The server places points' labels for a wide chart. On a narrow one, a label that would cover an earlier label or
// another named point is hidden. Hovering still names its point.
window.brinkwatch = window.brinkwatch || {};

(() => {
  // A text's box is taller than its letters, so boxes may share this much without harm.
  const SLACK_PIXELS = 3;
  const overlap = (a, b) =>
    Math.min(a.right, b.right) > Math.max(a.left, b.left) &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > SLACK_PIXELS;

  // A label is anchored at its point, and then shifted aside.
  const isAnchoredAt = (label, point) => {
    const { e: x, f: y } = point.transform.baseVal[0]?.matrix ?? {};
    return Math.hypot(label.getAttribute("x") - x, label.getAttribute("y") - y) < 0.5;
  };

  brinkwatch.thinPointLabels = (plot) => {
    const labels = [...plot.querySelectorAll(".scatterlayer .textpoint text")];
    if (!labels.length) return;
    const points = [...labels[0].closest(".trace").querySelectorAll(".point")];
    const taken = points.map((point) => ({ point, box: point.getBoundingClientRect() }));
    for (const label of labels) {
      const box = label.getBoundingClientRect();
      const isCrowded = taken.some(({ point, box: other }) => overlap(box, other) && !(point && isAnchoredAt(label, point)));
      label.style.visibility = isCrowded ? "hidden" : "";
      if (!isCrowded) taken.push({ box });
    }
  };
})();
