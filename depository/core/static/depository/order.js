"use strict";

addEventListener("DOMContentLoaded", () => {
  const outlook = document.getElementById("outlook");
  const form = outlook.closest("form");
  const watched = outlook.getAttribute("hx-params").split(",");

  // Through jQuery, because the search boxes raise no native events.
  django.jQuery(form).on("change input", ({ type, target }) => {
    if (target.name === "kind") {
      if (type !== "change") return;
      // Each kind has its own fields, so the page is fetched again with what is typed so far.
      const typed = new FormData(form);
      for (const name of ["csrfmiddlewaretoken", "token", "scans"]) typed.delete(name);
      location.replace(`?${new URLSearchParams(typed)}`);
    } else if (watched.includes(target.name) && (type === "input") === (target.tagName === "INPUT")) {
      htmx.trigger(outlook, "refresh");
    }
  });
});
