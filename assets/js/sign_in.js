// Dash ignores a refused callback, which would leave old numbers on screen. Loading the page again leads to
// the sign-in form, and from there back to this view.
(() => {
  const send = window.fetch;
  window.fetch = async (...request) => {
    const response = await send(...request);
    if (response.status === 401 || (response.status === 403 && document.querySelector(".account"))) location.reload();
    return response;
  };
})();
