// What the Bokeh plots need in the browser: the theme, presenter mode, zoom, and the kymograph's scrolling.

/** The theme's colours and type, as the style sheet has them. */
const look = {}
const LIGHT_INK = "{{ palette.INK }}"
const asBuilt = new WeakMap()
const plots = new Map() // by the name of the view

function readLook() {
  const style = getComputedStyle(document.documentElement)
  for (const name of ["ink", "muted", "grid", "edge", "card", "particle"]) look[name] = style.getPropertyValue(`--${name}`).trim()
  look.size = parseFloat(style.fontSize)
  look.font = style.fontFamily
  look.scale = look.size / 13
}

function restyle(model) {
  const has = (name) => name in model.properties
  const set = (values) => model.setv(values, { sync: false })
  const type = (prefix, colour, size) =>
    set({ [`${prefix}_text_color`]: colour, [`${prefix}_text_font`]: look.font, [`${prefix}_text_font_size`]: `${size * look.size}px` })

  if (has("axis_line_color")) {
    type("axis_label", look.ink, 0.95)
    type("major_label", look.muted, 0.88)
    set({ axis_line_color: look.edge, major_tick_line_color: look.edge })
  } else if (model.type === "ColorBar") {
    type("title", look.ink, 0.95)
    type("major_label", look.muted, 0.88)
  } else if (model.type === "Grid") {
    set({ grid_line_color: look.grid })
  } else if (model.type === "GlyphRenderer") {
    restyleGlyph(model.glyph)
  }
}

/** Lines and type grow in presenter mode, and ink follows the theme. */
function restyleGlyph(glyph) {
  const changes = {
    line_width: (width) => width * look.scale ** 1.7,
    size: (size) => size * look.scale,
    text_font_size: (size) => `${parseFloat(size) * look.scale ** 0.6}px`,
    text_font: () => look.font,
    line_color: (colour) => (colour === LIGHT_INK ? look.ink : colour),
    text_color: (colour) => (colour === LIGHT_INK ? look.ink : colour),
  }
  if (!asBuilt.has(glyph)) {
    const names = Object.keys(changes).filter((name) => name in glyph.properties)
    asBuilt.set(glyph, names.map((name) => [name, glyph[name]?.value ?? glyph[name]]))
  }
  const values = asBuilt.get(glyph).filter(([, value]) => value !== null && typeof value !== "object")
  glyph.setv(Object.fromEntries(values.map(([name, value]) => [name, changes[name](value)])), { sync: false })
}

function restylePlots() {
  readLook()
  for (const plot of plots.values()) plot.references().forEach(restyle)
  lattice.paint()
}

/** Bokeh asks the style sheet about every colour and font at every paint: half a frame's time, for nothing. */
function skipStyleLookups() {
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  Object.defineProperty(Bokeh.require("models/plots/plot_canvas").PlotView.prototype, "base_font_size", { get: () => look.size })
}

/** Make this page's copy of a plot. Its models never talk back to the server. */
operations.plot = (name, blueprint) => {
  if (plots.has(name)) return
  const { Deserializer } = Bokeh.require("core/serialization/deserializer")
  const plot = new Deserializer(channel.document.resolver).decode(JSON.parse(blueprint))
  channel.document._add_roots(plot) // add_root would draw it at the end of the page
  plots.set(name, plot)
  plot.references().forEach(restyle)
  if (matchMedia("(pointer: coarse)").matches) plot.toolbar.active_drag = null // let fingers scroll

  const card = one(`[data-view="${name}"]`)
  // After the rest of this message, so that the plot is first painted with its data.
  queueMicrotask(async () => {
    const view = await channel.document.views_manager.build_view(plot)
    view.build(one(".root", card))
    Bokeh.index.add(view)
  })

  new ResizeObserver(([{ contentRect }]) => fitTicks(plot, contentRect)).observe(one(".root", card))

  const ranges = [plot.x_range, plot.y_range]
  const unzoom = one(".unzoom", card)
  const whole = (range) => [range.reset_start ?? range.start, range.reset_end ?? range.end]
  for (const range of ranges) {
    const [reset_start, reset_end] = whole(range)
    range.setv({ reset_start, reset_end }, { sync: false })
    range.change.connect(() => (unzoom.hidden = ranges.every((r) => String(whole(r)) === String([r.start, r.end]))))
  }
  unzoom.addEventListener("click", () => {
    for (const range of ranges) range.setv({ start: range.reset_start, end: range.reset_end }, { sync: false })
  })
}

/** As many ticks as there is room for at this size of type. */
function fitTicks(plot, { width, height }) {
  const counts = [(width / look.size - 4.5) / 4.4, (height / look.size - 3.5) / 2.6]
  for (const [i, [axis]] of [plot.below, plot.left].entries()) {
    if (width && axis.type === "LinearAxis") axis.ticker.desired_num_ticks = Math.max(Math.min(Math.floor(counts[i]), 7), 2)
  }
  Bokeh.index.find_one(plot)?.request_layout()
}

const pictures = new Map()

operations.scroll = (id, { rows, shape, fresh, place }) => {
  if (fresh) pictures.set(id, new Uint8Array(shape[0] * shape[1]))
  const picture = pictures.get(id)
  if (!picture) return
  picture.copyWithin(0, rows.length)
  picture.set(rows, picture.length - rows.length)
  const image = Bokeh.require("core/util/ndarray").ndarray(picture, { dtype: "uint8", shape })
  operations.data(id, { image: [image], ...place })
}

function tickLabel(tick, ticks) {
  const size = tick && Math.max(...ticks.map(Math.abs))
  const [unit, suffix] = size >= 1e12 ? [1, ""] : size >= 1e9 ? [1e9, "G"] : size >= 1e6 ? [1e6, "M"] : size >= 1e4 ? [1e3, "k"] : [1, ""]
  const number = Number((tick / unit).toPrecision(6))
  return (((size > 0 && size < 1e-3) || size >= 1e12 ? number.toExponential().replace("+", "") : String(number)) + suffix).replaceAll("-", "−")
}

/** A click in the α₀–β plane. */
function move({ x, y, origin }) {
  const inside = (value, range) => value > range.start && value <= range.end
  if (inside(x, origin.x_range) && inside(y, origin.y_range)) channel.send("move", { alpha0: x, beta: y })
}
