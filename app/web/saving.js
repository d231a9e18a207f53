// Files in and out, images of the plots, and the Share dialog.

function saveFile(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name })
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

operations.download = (name, bytes) => saveFile(name, new Blob([bytes]))

operations.share = (link, code) => {
  const dialog = one("#sharing")
  one("img", dialog).src = code
  one("input", dialog).value = link
  one("#only-here").hidden = !["localhost", "127.0.0.1", "[::1]"].includes(location.hostname)
  one("#copy").textContent = "Copy link"
  if (!dialog.open) dialog.showModal()
}

/** Write `text` in lines no wider than `width`. Return the height used. */
function writeWrapped(pen, text, x, y, width) {
  const lines = [""]
  for (const word of text.split(/(?<=[,.·]) /)) {
    if (lines.at(-1) && pen.measureText(lines.at(-1) + word).width > width) lines.push("")
    lines[lines.length - 1] += `${word} `
  }
  lines.forEach((line, i) => pen.fillText(line, x, y + 1.3 * look.size * i))
  return 1.3 * look.size * lines.length
}

/** Paint a card's title, legend and plot where they stand on the page. */
function paintCard(pen, card) {
  const write = (element, weight, from = element) => {
    const range = document.createRange()
    range.selectNodeContents(element)
    if (from !== element) range.setStartAfter(from)
    const box = range.getBoundingClientRect()
    pen.font = `${weight} ${getComputedStyle(element).fontSize} ${look.font}`
    pen.fillStyle = look.ink
    writeWrapped(pen, element.textContent.trim(), box.left, box.top + 2, card.clientWidth)
  }
  write(one("h2", card), 600)
  write(one(".note", card), 400)
  for (const key of all(".key", card).filter((key) => key.offsetParent && one("input", key)?.checked !== false)) {
    const sample = one("i", key)
    const [box, style] = [sample.getBoundingClientRect(), getComputedStyle(sample)]
    pen.setLineDash({ dashed: [5, 3], dotted: [2, 3] }[style.borderTopStyle] ?? [])
    Object.assign(pen, { strokeStyle: style.color, lineWidth: box.height })
    pen.stroke(new Path2D(`M${box.left} ${box.top + box.height / 2}H${box.right}`))
    write(key, 400, sample)
  }
  const view = Bokeh.index.find_one(plots.get(card.dataset.view))
  const box = view.el.getBoundingClientRect()
  pen.drawImage(view.export().canvas, box.left, box.top, box.width, box.height)
}

/** One PNG of these cards, with the parameters, seed and version under them. */
function saveImage(name, cards) {
  cards = cards.filter((card) => plots.has(card.dataset.view) && card.offsetParent)
  if (!cards.length) return operations.notice("", "There is no plot on the screen to save.")
  const boxes = cards.map((card) => card.getBoundingClientRect())
  const [left, top] = ["left", "top"].map((side) => Math.min(...boxes.map((box) => box[side])))
  const [right, bottom] = ["right", "bottom"].map((side) => Math.max(...boxes.map((box) => box[side])))
  const caption = one(`[data-text="${cards[0].dataset.caption}"]`).textContent || one("[data-text=caption]").textContent
  const [ratio, width] = [Math.max(devicePixelRatio, 1), right - left]
  const canvas = document.createElement("canvas")
  const pen = canvas.getContext("2d")
  const font = `${0.9 * look.size}px ${look.font}`
  pen.font = font
  const height = bottom - top + writeWrapped(pen, caption, 0, 0, width - 16) + 8
  Object.assign(canvas, { width: ratio * width, height: ratio * height })
  pen.setTransform(ratio, 0, 0, ratio, -ratio * left, -ratio * top)
  Object.assign(pen, { fillStyle: look.card, textBaseline: "top" })
  pen.fillRect(left, top, width, height)
  for (const card of cards) paintCard(pen, card)
  Object.assign(pen, { fillStyle: look.muted, font })
  writeWrapped(pen, caption, left + 8, bottom + 2, width - 16)
  canvas.toBlob((blob) => saveFile(`tasep-${name}.png`, blob))
}

function wireSaving() {
  for (const button of all(".save")) {
    const card = button.closest(".card")
    button.addEventListener("click", () => saveImage(card.dataset.view, [card]))
  }
  one("#save-plots").addEventListener("click", () => saveImage("plots", all("figure").filter((card) => onScreen.has(card.dataset.view))))
  one("#downloads").addEventListener("click", (event) => event.currentTarget.hidePopover())

  one("#share").addEventListener("click", () => channel.send("share", { address: location.origin + location.pathname }))
  one("#copy").addEventListener("click", (event) => {
    one("#sharing input").select() // the newer clipboard interface is missing over plain HTTP
    event.target.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C"
  })

  const picker = one("#settings-file")
  one("#load").addEventListener("click", () => picker.click())
  picker.addEventListener("change", async () => {
    // One byte past the limit is enough for the server to refuse a file of any size.
    const bytes = new Uint8Array(await picker.files[0].slice(0, Number(picker.dataset.most) + 1).arrayBuffer())
    picker.value = ""
    channel.send("load", { content: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")) })
  })
}
