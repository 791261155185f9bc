// After Dash changes the page: chart headings, the current page's link, and what its widgets lack for
// keyboards and screen readers.
(() => {
  const each = (selector, mend) => document.querySelectorAll(selector).forEach(mend);
  const set = (element, attributes) => {
    for (const [name, value] of Object.entries(attributes)) {
      if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
    }
  };

  const mendTabs = (list) => {
    set(list, { role: "tablist" });
    for (const tab of list.children) {
      set(tab, { role: "tab", tabindex: 0, "aria-selected": tab.classList.contains("tab--selected") });
    }
    const label = list.querySelector(".tab--selected")?.textContent ?? "";
    if (list.nextElementSibling) set(list.nextElementSibling, { role: "tabpanel", "aria-label": label });
  };

  document.addEventListener("keydown", (event) => {
    const tab = event.target.closest("[role=tab]");
    const next = { Enter: tab, " ": tab, ArrowLeft: tab?.previousSibling, ArrowRight: tab?.nextSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    next.focus();
    next.click();
  });

  const mendWidgets = () => {
    each(".control :is([role=slider], input:not([type=radio], [type=checkbox]))", (widget) => {
      const label = widget.closest(".control").querySelector(".control-heading label");
      if (label?.id) set(widget, { "aria-labelledby": label.id });
    });
    // The dropdown's tab stop is an input hidden from screen readers. Its button can be the stop itself.
    each(".dash-dropdown-focus-target", (input) => set(input, { tabindex: -1 }));
    each("button.dash-dropdown[id]", (button) =>
      set(button, { tabindex: 0, "aria-labelledby": `${button.id}-label ${button.id}-value` }),
    );
    each(".dash-datepicker-input-wrapper[aria-expanded]", (wrapper) => wrapper.removeAttribute("aria-expanded"));
    each("input[type=file]", (input) => set(input, { "aria-label": "Choose a file" }));
    each(".tab-container", mendTabs);
  };

  let waiting = false;
  new MutationObserver(() => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      brinkwatch.copyHeadings();
      brinkwatch.markNavigation();
      mendWidgets();
    });
  }).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["class"] });
})();
