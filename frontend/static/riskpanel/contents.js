// Marks the part of the page that is being read in its list of contents.

const list = document.querySelector(".contents ul");
const links = [...list.querySelectorAll("a")];

function mark() {
  const reached = (link) => document.getElementById(link.hash.slice(1))?.getBoundingClientRect().top < innerHeight / 4;
  const atEnd = scrollY > 0 && scrollY + innerHeight >= document.documentElement.scrollHeight - 2;
  const current = atEnd ? links.at(-1) : (links.findLast(reached) ?? links[0]);
  if (current.ariaCurrent) return;
  for (const link of links) link.ariaCurrent = link === current ? "true" : null;
  // On a phone the list is one line that scrolls sideways.
  list.scrollTo({ left: current.offsetLeft - 48 });
}

addEventListener("scroll", mark, { passive: true });
mark();

// A browser leaves a link where it is if any part of it shows.
list.addEventListener("focusin", ({ target }) => {
  if (target.matches(":focus-visible")) list.scrollTo({ left: target.offsetLeft - 48 });
});
