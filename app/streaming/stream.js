// The browser's end of stream.py: one stream per experiment, which all its views in this page share.

const streams = new Map()
const line = globalThis.tasepLine // a follower's connection to a room, in place of Bokeh's: see server/follow.html
let viewsMade = 0

export function streamOf(key) {
  if (!streams.has(key)) streams.set(key, new Stream())
  return streams.get(key)
}

class Stream {
  name = Math.random().toString(36).slice(2)
  views = new Map() // by name: { model, host, onScreen, apply }
  requests = 0
  received = 0
  seen = 0
  waiting = new Map() // by the number of a request: what to do on its answer
  heardAt = performance.now()
  answered = new Promise((done) => this.waiting.set(1, done)) // the first request lists the views
  observer = new IntersectionObserver((entries) => this.noteVisible(entries), { rootMargin: "-25px 0px" })

  constructor() {
    document.addEventListener("visibilitychange", () => this.listViews())
    line?.listen((buffer) => this.receive(buffer))
  }

  /** Have `apply(operation, name, argument)` called for what the server draws on this view. */
  attach(model, host, apply) {
    for (const [name, view] of this.views) if (view.host === host) this.detach(name) // Panel has rendered it again
    const name = String(++viewsMade)
    const listener = (buffer) => this.receive(buffer)
    this.views.set(name, { model, host, apply, listener, onScreen: false })
    model.on("msg:custom", listener)
    model.on("remove", () => this.detach(name))
    this.observer.observe(host)
    return name
  }

  detach(name) {
    const view = this.views.get(name)
    if (!view) return
    this.views.delete(name)
    this.observer.unobserve(view.host)
    view.model.off("msg:custom", view.listener)
    view.apply("remove")
    queueMicrotask(() => this.listViews())
  }

  noteVisible(entries) {
    for (const { target, isIntersecting } of entries) {
      for (const view of this.views.values()) if (view.host === target) view.onScreen = isIntersecting
    }
    this.listViews()
  }

  /** The server draws only what is on the screen, and runs only while some view is in a page that can be seen. */
  listViews(extra = {}) {
    const present = [...this.views].filter(([, view]) => view.host.isConnected)
    const views = Object.fromEntries(present.map(([name, view]) => [name, [view.model.component_key, view.onScreen]]))
    this.listed = present.length
    this.request({ views, hidden: document.hidden, ...extra })
  }

  request(message, answered) {
    if (answered) this.waiting.set(this.requests + 1, answered)
    this.send({ number: ++this.requests, ...message })
  }

  /** Any view's model can carry a message. In a notebook, one whose output has gone cannot. */
  send(message) {
    const present = [...this.views.values()].filter((view) => view.host.isConnected)
    if (present.length !== this.listed && !message.views) return this.listViews(message)
    this.carrier = present[0]?.model ?? this.carrier
    const whole = { page: this.name, seen: this.seen, ...message }
    if (line) line.send(whole)
    else this.carrier?.send_msg(whole)
  }

  receive(buffer) {
    const message = unpack(buffer)
    if (message.page !== this.name || message.number <= this.received) return // for another page, or a repeat
    const missed = message.number > this.received + 1
    this.received = message.number
    this.heardAt = performance.now()
    // Bokeh is still applying the patch that brought the message, and would not send an answer from within it.
    queueMicrotask(() => this.apply(message, missed))
  }

  apply({ number, answer, receipt, views }, missed) {
    for (const [request, answered] of [...this.waiting]) {
      if (answer === null || request > answer) break
      this.waiting.delete(request)
      answered()
    }
    requestAnimationFrame(() => {
      this.seen = number
      if (missed) this.request({ missed })
      else if (receipt) this.send({})
    })
    for (const [name, operations] of Object.entries(views)) {
      const isPacked = operations instanceof Uint8Array // once, for all of a room's followers
      for (const operation of isPacked ? unpack(operations) : operations) this.views.get(name)?.apply(...operation)
    }
  }
}

/** The inverse of `pack` in view.py. */
function unpack(data) {
  const buffer = data instanceof ArrayBuffer ? data : data.buffer.slice(data.byteOffset, data.byteOffset + data.byteLength)
  const length = new DataView(buffer).getUint32(0, true)
  return JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)), (_, value) => {
    if (value?.$range >= 0) return new Float32Array(value.$range).map((_, i) => value.start + i * value.step)
    if (!value?.$array) return value
    return new (value.$array === 1 ? Uint8Array : Float32Array)(buffer, 4 + length + value.offset, value.size)
  })
}
