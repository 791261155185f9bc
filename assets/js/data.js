// The data page: links in the coverage grid, and the limit on what is dropped.
Object.assign((window.dashAgGridComponentFunctions ??= {}), {
  CoveredFirm: ({ data }) =>
    React.createElement("a", { href: brinkwatch.linkTo(data.route, { firm: data.firm }), "data-inside": "" }, data.name),
});

// The upload control would drop a large file in silence, or hang the tab while encoding it.
for (const name of ["drop", "change"]) {
  document.addEventListener(
    name,
    (event) => {
      const limit = event.target.closest?.("[data-largest-megabytes]")?.dataset.largestMegabytes;
      const files = [...((event.dataTransfer ?? event.target).files ?? [])];
      const megabytes = files.reduce((total, file) => total + file.size, 0) / 2 ** 20;
      if (!limit || megabytes <= limit) return;
      event.preventDefault();
      event.stopPropagation();
      const children =
        `That is ${Math.ceil(megabytes)} MB, and the page takes ${limit} MB at a time. ` +
        "Drop fewer files, or use the command: brinkwatch import FILE";
      const props = { children, className: "alert alert-danger notice", role: "status" };
      dash_clientside.set_props("data-upload-message", {
        children: { namespace: "dash_html_components", type: "Div", props },
      });
    },
    true,
  );
}

window.brinkwatch = window.brinkwatch || {};

// Done in the browser, so that Import is off before a click can follow an answer that has not been previewed.
// Redrawing the preview fires this too, so only a change is passed on.
brinkwatch.collectCorrections = (before) => {
  const after = structuredClone(before);
  let changed = false;
  for (const { id, value } of dash_clientside.callback_context.inputs_list[0]) {
    const answer = (value && String(value).trim()) || undefined;
    if (after[id.sheet]?.[id.option] === answer) continue;
    changed = true;
    (after[id.sheet] ??= {})[id.option] = answer;
    if (answer === undefined) delete after[id.sheet][id.option];
    if (!Object.keys(after[id.sheet]).length) delete after[id.sheet];
  }
  return changed ? [after, true] : [dash_clientside.no_update, dash_clientside.no_update];
};
