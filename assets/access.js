// Dash shows nothing when the server refuses a callback or is away, so this says why.
"use strict";

(() => {
  const plainFetch = window.fetch;
  window.fetch = async (resource, options) => {
    if (!String(resource).includes("_dash-update-component")) return plainFetch(resource, options);
    const away = "The server does not answer; the page works again once it is back.";
    let response;
    try {
      response = await plainFetch(resource, options);
    } catch (error) {
      if (error.name !== "AbortError") window.mohoscope.notify(away, true);
      throw error;
    }
    if (response.status === 401) location.reload();
    else if (!response.ok) {
      const answer = await response.clone().json().catch(() => ({}));
      window.mohoscope.notify(answer.error || away, true);
    }
    return response;
  };

  window.dash_clientside.access = {
    /** The drawer shows the link too, for a browser that keeps its clipboard to itself. */
    copyLink(link) {
      if (link) navigator.clipboard?.writeText(link).then(() => window.mohoscope.notify("The link is copied."), () => {});
    },
  };
})();
