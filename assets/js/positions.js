// The button that opens a position in the editor above the book's grid.
(window.dashAgGridComponentFunctions ??= {}).EditPosition = ({ data }) =>
  React.createElement(
    "button",
    {
      className: "btn btn-sm btn-link p-0",
      "aria-label": `Edit ${data.name} ${data.facility}`,
      "data-set": JSON.stringify({ "book-position": { data: data.key } }),
      onClick: () => setTimeout(() => document.querySelector(".position-editor")?.scrollIntoView({ block: "nearest" }), 400),
    },
    "Edit",
  );

document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches?.(".positions .ag-cell")) target.closest(".ag-row").querySelector("[data-set]")?.click();
});
