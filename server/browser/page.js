// The page: it asks the session, keeps the replies, and owns the play loop.

const SPEEDS = [
  { text: "1 event/s", action: "step_event", wait: 1000 },
  { text: "5 events/s", action: "step_event", wait: 200 },
  { text: "1 day/s", action: "step_day", wait: 1000 },
  { text: "2 days/s", action: "step_day", wait: 500 },
  { text: "5 days/s", action: "step_day", wait: 200 },
  { text: "10 days/s", action: "step_day", wait: 100 },
  { text: "top speed", action: "step_day", wait: 0, details: { days: 3 } },
];

// Big things are frozen, which tells Vue not to watch every number in them.
function sceneFrom(sent) {
  if (sent.message) return Object.freeze(sent);
  return Object.freeze({
    ...sent,
    places: unpack(sent.places, Float32Array),
    links: unpack(sent.links, Int32Array),
  });
}

function armFrom(sent, overview, before = { series: {}, infections: [] }) {
  const arm = {
    ...sent,
    overview,
    series: {},
    infections: before.infections.concat(sent.infections || []),
  };
  for (const name in sent.series)
    arm.series[name] = (before.series[name] || []).concat(sent.series[name]);
  if (sent.states) {
    for (const name of ["states", "marks"]) arm[name] = unpack(sent[name], Uint8Array);
    for (const name of ["transmissions", "traces"]) arm[name] = unpack(sent[name], Int32Array);
  }
  return Object.freeze(arm);
}

function startsDark() {
  const jupyterIsLight = document.body.dataset.jpThemeLight;
  if (jupyterIsLight) return jupyterIsLight === "false";
  return window.matchMedia("(prefers-color-scheme: dark)").matches;
}

module.exports = {
  beforeCreate() {
    // ipyvue passes on only some of a component's options, and not these two.
    const parts = {
      Calendar,
      Costs,
      Curve,
      Dropdown,
      Files,
      Icon,
      Picture,
      PersonCard,
      Settings,
      Sweep,
    };
    for (const name in parts) this.$options.components[`Et${name}`] = parts[name];
    this.$options.components.EtLegend = Legend;
    this.$options.provide = { page: this };
  },
  data: () => ({
    overview: null,
    settings: null,
    scenes: [],
    arms: [],
    person: null,
    theory: null,
    now: 0,
    running: true,
    playing: null,
    speeds: SPEEDS.map(({ text }, place) => [place, text]),
    speed: 3,
    mode: "network",
    view: WHOLE_VIEW,
    tab: "outbreak",
    side: IS_WHOLE_PAGE && window.innerWidth >= 1200 ? "settings" : null,
    showsTheory: false,
    isDark: startsDark(),
    isWholePage: IS_WHOLE_PAGE,
    isSlow: false,
    typedSeed: "",
    error: "",
    notice: "",
  }),
  mounted() {
    this.awaited = new Map();
    this.act("open");
  },
  beforeDestroy() {
    this.playing = null;
  },
  computed: {
    colours() {
      return Object.freeze(COLOURS[this.isDark ? "dark" : "light"]);
    },
    clock() {
      return Number.isInteger(this.now) ? String(this.now) : this.now.toFixed(2);
    },
    date() {
      if (!this.overview.start_date) return "";
      const date = new Date(Date.parse(this.overview.start_date) + Math.ceil(this.now) * 86400000);
      return date.toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: "UTC" });
    },
    hint() {
      const { arms, network_file: file } = this.overview;
      const sizes = [...new Set(arms.map((arm) => whole(arm.people)))].join(" and ");
      const people = `${sizes} people${file ? ` from ${file}` : ""}`;
      const same =
        this.scenes.length > 1
          ? "The arms have different networks."
          : arms.length > 1
            ? "Both arms have the same luck: only their settings differ."
            : "";
      if (this.tab === "sweep")
        return "One outbreak may be luck. A sweep runs many, for each value of one option.";
      if (!this.scenes[0].places) return `${people}. ${same}`;
      if (this.mode === "tree")
        return "Each dot is an infection, on its day, with a line back to its source.";
      return `${people}, one dot each: click one. ${same}`;
    },
    sideShown() {
      return this.person ? this.person[0].index : this.side;
    },
    sharesPeople() {
      return this.arms.length > 1 && this.scenes.length === 1 && !this.scenes[0].message;
    },
    lastInfection() {
      return highest(this.arms.flatMap((arm) => arm.infections.slice(-1).map(([time]) => time)));
    },
    armMenus() {
      const { arm_names: names, arms } = this.overview;
      const named = [...names.entries()];
      const alone = arms.length > 1 ? [["alone", "(this alone)"]] : [];
      return [
        [...named, ...alone],
        [...named, ["copy", "(a new arm)"], ...alone],
      ];
    },
    chartMenu() {
      const offered = Object.entries(CHARTS).filter(([, c]) => isOnOffer(c, this.overview.arms));
      return offered.map(([name, { title }]) => [name, title]);
    },
    isDrawn() {
      return this.scenes.some((scene) => scene.places);
    },
    firstCurves() {
      const cost = this.overview.arms.some((arm) => arm.confines) ? "confined" : "tests";
      if (this.isDrawn) return ["infected", this.hasQueues ? "contacts" : cost];
      return ["infected", cost, "found", this.hasQueues ? "contacts" : "infections"];
    },
    hasQueues() {
      return this.overview.arms.some((arm) => arm.has_queues);
    },
  },
  watch: {
    overview() {
      this.typedSeed = this.overview.run_seed;
      if (this.showsTheory) this.act("theory");
    },
    showsTheory() {
      if (this.showsTheory && !this.theory) this.act("theory");
    },
    sideShown() {
      const { side } = this.$refs;
      if (this.sideShown === null || !side) return;
      side.scrollTop = 0;
      // On a narrow screen the panel is below everything else.
      this.$nextTick(() => side.scrollIntoView({ block: "nearest" }));
    },
    mode() {
      this.view = WHOLE_VIEW;
    },
  },
  methods: {
    inWords,
    whole,

    // Talking to the session

    ask(action, details = {}) {
      const id = Math.random().toString(36);
      this.send_request({ id, action, arguments: details });
      const reply = new Promise((resolve) => this.awaited.set(id, resolve));
      this.noteWaiting();
      return reply;
    },
    noteWaiting() {
      // Set directly: through Vue, every click would redraw the page once more.
      this.$el.setAttribute("aria-busy", this.awaited.size > 0);
      clearTimeout(this.slowTimer);
      if (this.awaited.size) this.slowTimer = setTimeout(() => (this.isSlow = true), 1000);
      else this.isSlow = false;
    },
    async act(action, details) {
      const reply = await this.ask(action, details);
      if (reply.error) this.error = reply.error;
      return reply;
    },
    jupyter_receive_reply(id, reply) {
      // In Jupyter one widget may be shown twice, so replies to the other view count too.
      if (reply.scenes)
        Object.assign(this, { scenes: reply.scenes.each.map(sceneFrom), view: WHOLE_VIEW });
      if (reply.overview)
        Object.assign(this, {
          overview: Object.freeze(reply.overview),
          arms: [],
          theory: null,
          error: "",
          notice: reply.notice,
        });
      if (reply.theory) this.theory = Object.freeze(reply.theory);
      if (reply.settings) this.settings = Object.freeze(reply.settings);
      if (reply.frame && this.overview) this.show(reply.frame);
      if ("person" in reply) this.person = Object.freeze(reply.person);
      if (this.awaited.has(id)) {
        this.awaited.get(id)(reply);
        this.awaited.delete(id);
        this.noteWaiting();
      }
    },
    show({ now, running, arms }) {
      this.arms = arms.map((arm, place) =>
        armFrom(arm, this.overview.arms[place], this.arms[place]),
      );
      Object.assign(this, { now, running });
    },

    // Time

    async play() {
      const turn = (this.playing = Symbol("playing"));
      this.tab = "outbreak";
      if (!this.running) await this.act("reset");
      while (this.playing === turn) {
        const { action, details, wait } = SPEEDS[this.speed];
        // The server works on the next frame while this one is painted.
        const [{ error }] = await Promise.all([
          this.act(action, details),
          pause(wait),
          nextPaint(),
        ]);
        if (error || !this.running) this.playing = null;
      }
    },
    pauseAnd(action) {
      this.playing = null;
      this.act(action);
    },

    // Choosing

    select(person) {
      if (person !== null || this.person) this.act("select", { person });
    },
    showSide(side) {
      this.side = this.side === side && !this.person ? null : side;
      this.select(null);
    },
    async choose(menu, current, action, details) {
      if ((await this.act(action, details)).error) menu.value = current;
    },
    async setSeed() {
      await this.act("set_seed", { text: this.typedSeed });
      this.typedSeed = this.overview.run_seed;
    },
    chooseArm(menu, place) {
      const { arm_names: names, arms } = this.overview;
      const shown = arms.map((arm) => arm.name);
      const [current, name] = [shown[place], names[menu.value]];
      const back = names.indexOf(current);
      if (menu.value === "copy") return this.choose(menu, back, "copy_arm");
      if (menu.value === "alone") return this.choose(menu, back, "set_arms", { arms: [current] });
      const swapped = shown.map((other, at) =>
        at === place ? name : other === name ? current : other,
      );
      return this.choose(menu, back, "set_arms", { arms: swapped });
    },
    addArm() {
      const [shown] = this.overview.arms;
      const other = this.overview.arm_names.filter((name) => name !== shown.name).pop();
      return other ? this.act("set_arms", { arms: [shown.name, other] }) : this.act("copy_arm");
    },
    colourOfArm(name) {
      return this.colours.arms[this.overview.arms.findIndex((arm) => arm.name === name)];
    },
    sceneOf(place) {
      return this.scenes[Math.min(place, this.scenes.length - 1)];
    },
    storyIn(arm) {
      return (this.person || []).find((story) => story.arm === arm.overview.name);
    },
  },
};
