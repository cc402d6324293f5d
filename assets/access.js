// The Share drawer.
"use strict";

(() => {
  window.dash_clientside.access = {
    /** The drawer shows the link too, for a browser that keeps its clipboard to itself. */
    copyLink(link) {
      if (link) navigator.clipboard?.writeText(link).then(() => window.mohoscope.notify("The link is copied."), () => {});
    },
  };
})();
