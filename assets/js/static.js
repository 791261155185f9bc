// A Dash component that draws a whole tree of plain markup; pages/shared/wire.py says why.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const draw = (node) => {
    if (Array.isArray(node)) return React.createElement(React.Fragment, null, ...node.map(draw));
    if (typeof node !== "object") return node === "" ? null : node;
    const { children, ...props } = node.props;
    return React.createElement(node.type.toLowerCase(), props, draw(children));
  };
  brinkwatch.Static = ({ markup }) => draw(markup);
})();
