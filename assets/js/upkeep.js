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

  // A group's tabs share a label and only one shows, and its row of buttons is drawn afresh for each choice.
  // So the element that was pressed may be gone by the time that its panel opens.
  let wantsFocus = null;
  const isShown = (element) => element.offsetParent !== null;
  const keepFocus = () => {
    const wanted = wantsFocus && !isShown(wantsFocus.pressed) && wantsFocus.tabs.querySelector(wantsFocus.selector);
    if (!wanted) return;
    if ([document.body, wantsFocus.pressed].includes(document.activeElement)) wanted.focus({ preventScroll: true });
    wantsFocus = null;
  };

  document.addEventListener(
    "click",
    (event) => {
      const pressed = event.target.closest("[role=tab], .subtabs button");
      const selector = pressed?.matches("button") ? ".subtabs [aria-pressed=true]" : ".tab--selected";
      wantsFocus = pressed && { pressed, selector, tabs: pressed.closest(".tabs") };
    },
    true,
  );

  document.addEventListener("keydown", (event) => {
    const tab = event.target.closest("[role=tab]");
    if (!tab || event.altKey || event.ctrlKey || event.metaKey) return;
    const tabs = [...tab.parentElement.children].filter(isShown);
    const here = tabs.indexOf(tab);
    const steps = { Enter: here, " ": here, ArrowLeft: here - 1, ArrowRight: (here + 1) % tabs.length, Home: 0, End: -1 };
    if (!(event.key in steps)) return;
    event.preventDefault();
    const next = tabs.at(steps[event.key]);
    next.focus();
    next.click();
  });

  // The date's clear mark is a link with no address, which no key presses.
  document.addEventListener(
    "keydown",
    (event) => {
      if (!event.target.matches(".dash-datepicker-clear") || !["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      event.stopPropagation();
      event.target.click();
    },
    true,
  );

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
    each(".dash-datepicker-clear", (link) => set(link, { role: "button", tabindex: 0 }));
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
      brinkwatch.fillFirmSearch();
      brinkwatch.keepForms();
      brinkwatch.dropOldComplaints();
      mendWidgets();
      keepFocus();
    });
  }).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["class"] });
})();
