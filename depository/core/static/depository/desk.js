"use strict";

// A page that shows running work reloads itself until the work ends.
addEventListener("load", () => {
  const running = document.querySelector("[data-reload-after]");
  if (!running) return;
  setTimeout(() => {
    // Tells the idle time-out that no person asked for this page.
    document.cookie = "self_reload=1; max-age=5; path=/; samesite=lax";
    location.reload();
  }, Number(running.dataset.reloadAfter));
});

addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (event.target !== menu.firstElementChild) menu.open = false;
  }
});

// Unfold copies a chosen file's name into the nearest text box, which here is another field.
addEventListener("change", (event) => {
  if (event.target.matches(".file-input")) event.stopPropagation();
}, true);

// A link to a folded table unfolds it.
addEventListener("load", () => {
  const target = document.getElementById(location.hash.slice(1));
  const fold = target?.closest("details:not([open])");
  if (!fold) return;
  fold.open = true;
  target.scrollIntoView();
});

// Unfold's collapsed menu groups open only to a mouse.
addEventListener("DOMContentLoaded", () => {
  for (const heading of document.querySelectorAll("#nav-sidebar-apps h2.cursor-pointer")) {
    heading.tabIndex = 0;
    heading.addEventListener("keydown", (event) => event.key === "Enter" && heading.click());
  }
});

// A draft shows only the terms that apply. The conditions come from the form, which has them too.
function termApplies(term) {
  if (!term.dataset.when) return true;
  const other = document.getElementById(`term-${term.dataset.when}`);
  const value = other.querySelector("input, select, textarea").value.trim();
  const isMet = "is" in term.dataset ? term.dataset.is.split(",").includes(value) : value !== "";
  return isMet && termApplies(other);
}

function showTermsThatApply() {
  for (const term of document.querySelectorAll(".term[data-when]")) term.hidden = !termApplies(term);
}

for (const event of ["input", "pageshow"]) window.addEventListener(event, showTermsThatApply);
