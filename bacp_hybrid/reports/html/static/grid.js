// A cell of the grid in the units of the arrows' SVG, which is stretched over the grid.
const CELL_WIDTH = 160;
const CELL_HEIGHT = 80;
const CARD_INSET = 0.11 * CELL_WIDTH;
const LANE_OFFSETS = [0, 3, -3, 5.5, -5.5];
const MOST_ARROWS = 400;
const MOST_NAMES = 8;
const SHEET = { terms: 15, rows: 12 };

// Arrows that skip terms run between two rows, so that none passes under a card. Those from one
// course share a lane; those from different courses get different lanes while there are any.
function assignLanes(links) {
  const lanes = new Map();
  const lastSource = new Map();
  const turns = new Map();
  for (const link of links) {
    const { from, to } = link;
    if (to.term - from.term < 2) continue;
    const gap = to.row < from.row ? from.row : from.row + 1;
    if (lastSource.get(gap) !== from) turns.set(gap, (turns.get(gap) ?? -1) + 1);
    lastSource.set(gap, from);
    lanes.set(link, gap * CELL_HEIGHT + LANE_OFFSETS[turns.get(gap) % LANE_OFFSETS.length]);
  }
  return lanes;
}

function arrowPath({ from, to, kind }, lane) {
  const left = (course) => course.term * CELL_WIDTH + CARD_INSET;
  const right = (course) => (course.term + 1) * CELL_WIDTH - CARD_INSET;
  const head = (x, y, facing) => `M${x - 5 * facing} ${y - 3}L${x} ${y}L${x - 5 * facing} ${y + 3}`;
  const bend = (x0, y0, x1, y1) => `C${(x0 + x1) / 2} ${y0} ${(x0 + x1) / 2} ${y1} ${x1} ${y1}`;
  let [y0, y1] = [from, to].map((course) => (course.row + 0.5) * CELL_HEIGHT);
  const [x0, x1] = [right(from), left(to)];
  const twoWay = kind === "strict-corequisite";

  if (from.term === to.term) {
    const inward = Math.sign(y1 - y0) * CELL_HEIGHT * 0.2;
    [y0, y1] = [y0 + inward, y1 - inward];
    const out = x0 + CARD_INSET;
    const arc = `M${x0} ${y0}C${out} ${y0} ${out} ${y1} ${x0} ${y1}`;
    return arc + head(x0, y1, -1) + (twoWay ? head(x0, y0, -1) : "");
  }
  const [enter, leave] = [x0 + 2 * CARD_INSET, x1 - 2 * CARD_INSET];
  const route =
    lane === undefined
      ? bend(x0, y0, x1 - 4, y1)
      : `${bend(x0, y0, enter, lane)}H${leave}${bend(leave, lane, x1 - 4, y1)}`;
  return `M${x0} ${y0}${route}H${x1}${head(x1, y1, 1)}`;
}

// The courses and links reached from a course, nearest first.
function reach(start, side, end) {
  const courses = new Set([start]);
  const links = [];
  for (const course of courses) {
    for (const link of course[side]) {
      links.push(link);
      courses.add(link[end]);
    }
  }
  courses.delete(start);
  return { courses, links };
}

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function describe(course) {
  const text = (each, part) => each.card.querySelector(part).textContent;
  const names = (label, className, courses) => {
    const shown = courses.slice(0, MOST_NAMES).map((each) => text(each, ".name"));
    if (courses.length > MOST_NAMES) shown.push(`${courses.length - MOST_NAMES} more`);
    return [element("span", label, className), ` ${shown.join(", ") || "nothing"}. `];
  };
  const { blocking, delay } = course.card.dataset;
  return [
    element("b", text(course, ".name")),
    ` · ${text(course, ".credits")} · blocking factor ${blocking} · delay factor ${delay}`,
    element("br", ""),
    ...names("Needs", "needed", course.needs.map((link) => link.from)),
    ...names("Leads to", "unlocked", course.leadsTo.map((link) => link.to)),
  ];
}

class TermGrid {
  constructor(section) {
    const wiring = JSON.parse(section.querySelector("script").textContent);
    this.section = section;
    this.svg = section.querySelector(".arrows");
    this.detail = section.querySelector(".detail");
    this.invitation = [...this.detail.childNodes];
    this.terms = [...section.querySelectorAll(".term")];
    this.courses = this.terms.flatMap((column, term) =>
      [...column.querySelectorAll(".course")].map((card) => ({ card, term, needs: [], leadsTo: [] })),
    );
    for (const [from, to, kind] of wiring.links) {
      const link = { from: this.courses[from], to: this.courses[to], kind };
      link.from.leadsTo.push(link);
      link.to.needs.push(link);
    }
    this.curricula = wiring.curricula;
    this.current = null;
    this.followPointerAndFocus();
    const select = section.querySelector("select");
    if (select) this.offerCurricula(select);
    else this.show(null);
  }

  followPointerAndFocus() {
    const byCard = new Map(this.courses.map((course) => [course.card, course]));
    const at = (target) => byCard.get(target?.closest(".course")) ?? null;
    const on = (type, listener) => this.section.addEventListener(type, listener);
    on("mouseover", (event) => this.light(at(event.target) ?? at(document.activeElement)));
    on("mouseleave", () => this.light(at(document.activeElement)));
    on("focusin", (event) => this.light(at(event.target)));
    on("focusout", () => this.light(null));
    on("keydown", (event) => {
      if (event.key === "Escape") this.light(null);
    });
  }

  offerCurricula(select) {
    const plan = this.section.closest(".plan");
    const [before, after] = [".before", ".after"].map((which) => [
      ...plan.querySelectorAll(`.heat${which} tbody tr`),
    ]);
    const choose = () => {
      const chosen = select.value;
      after.forEach((row, index) => row.classList.toggle("chosen", String(index) === chosen));
      this.terms.forEach((column, term) => {
        const [was, load] = [before, after].map((rows) => rows[chosen]?.cells[term + 1].textContent);
        const credits = load ? `${load} credit${load === "1" ? "" : "s"}` : "";
        column.querySelector(".load").textContent = credits + (was && was !== load ? `, was ${was}` : "");
      });
      this.show(chosen === "all" ? null : new Set(this.curricula[chosen]));
    };
    after.forEach((row, index) =>
      row.querySelector("button").addEventListener("click", () => {
        select.value = index;
        choose();
        select.focus({ preventScroll: true });
        this.section.scrollIntoView();
      }),
    );
    select.addEventListener("change", choose);
    select.parentElement.hidden = false;
    choose();
  }

  // Show the courses with these indices, or all of them.
  show(members) {
    this.light(null);
    const heights = this.terms.map(() => 0);
    this.courses.forEach((course, index) => {
      course.card.hidden = members !== null && !members.has(index);
      if (!course.card.hidden) course.row = heights[course.term]++;
    });
    const rows = Math.max(1, ...heights);
    const grid = this.section.querySelector(".terms");
    grid.style.setProperty("--rows", rows);
    // The print style shrinks the type until this height fits one sheet.
    const ems = grid.offsetHeight / parseFloat(getComputedStyle(grid).fontSize);
    grid.style.setProperty("--height-in-ems", Math.max(1, ems));
    this.section.classList.toggle("oversize", rows > SHEET.rows || heights.length > SHEET.terms);
    this.svg.setAttribute("viewBox", `0 0 ${heights.length * CELL_WIDTH} ${rows * CELL_HEIGHT}`);
    const links = this.courses.flatMap((course) => course.leadsTo).filter(TermGrid.visible);
    this.lanes = assignLanes(links);
    this.crowded = links.length > MOST_ARROWS;
    this.section.querySelector(".crowded-note").hidden = !this.crowded;
    this.draw(this.crowded ? [] : links);
  }

  static visible({ from, to }) {
    return !from.card.hidden && !to.card.hidden;
  }

  draw(links) {
    this.paths = new Map();
    for (const link of links) {
      const path = document.createElementNS(this.svg.namespaceURI, "path");
      path.setAttribute("d", arrowPath(link, this.lanes.get(link)));
      path.classList.add(link.kind);
      Object.assign(path.dataset, { from: link.from.card.dataset.id, to: link.to.card.dataset.id });
      this.paths.set(link, path);
    }
    this.svg.replaceChildren(...this.paths.values());
  }

  // Light a course's chain in both directions, or with null put the light out.
  light(course) {
    if (course === this.current) return;
    this.current = course;
    for (const lit of this.section.querySelectorAll(".lit")) {
      lit.classList.remove("lit", "current", "needed", "unlocked");
    }
    this.section.classList.toggle("tracing", course !== null);
    this.detail.replaceChildren(...(course ? describe(course) : this.invitation));
    const chains = course
      ? { needed: reach(course, "needs", "from"), unlocked: reach(course, "leadsTo", "to") }
      : {};
    if (this.crowded) {
      const nearest = ({ links }) => links.filter(TermGrid.visible).slice(0, MOST_ARROWS / 2);
      this.draw(Object.values(chains).flatMap(nearest));
    }
    course?.card.classList.add("lit", "current");
    for (const [role, { courses, links }] of Object.entries(chains)) {
      for (const { card } of courses) card.classList.add("lit", role);
      for (const link of links) this.paths.get(link)?.classList.add("lit", role);
    }
  }
}

// A page of many curricula shows one at a time, and each grid is wired when it first shows.
const waiting = new Set(document.querySelectorAll(".term-grid"));
function wire() {
  for (const section of waiting) {
    const page = section.closest(".curriculum");
    if ((!page || `#${page.id}` === location.hash) && waiting.delete(section)) new TermGrid(section);
  }
}
addEventListener("hashchange", wire);
wire();
