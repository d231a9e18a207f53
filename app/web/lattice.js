// The whole lattice as a strip, and under it a close-up in which single particles can be seen.

const lattice = {
  picture: null,
  strip: document.createElement("canvas"),

  paint() {
    const canvas = one("#lattice")
    const [width, height] = this.size ?? [0, 0]
    if (!this.picture || !width) return
    const ratio = devicePixelRatio
    if (canvas.width !== Math.round(width * ratio) || canvas.height !== Math.round(height * ratio)) {
      canvas.width = Math.round(width * ratio)
      canvas.height = Math.round(height * ratio)
    }
    const pen = canvas.getContext("2d")
    pen.setTransform(ratio, 0, 0, ratio, 0, 0)
    pen.clearRect(0, 0, width, height)
    this.paintStrip(pen, width, 0.3 * height)
    this.paintCloseUp(pen, width, height, 0.3 * height)
  },

  paintStrip(pen, width, height) {
    const { strip } = this.picture
    const pixels = new ImageData(strip.length, 1)
    const colour = [1, 3, 5].map((i) => parseInt(look.particle.slice(i, i + 2), 16))
    strip.forEach((shade, i) => pixels.data.set([...colour, shade], 4 * i))
    Object.assign(this.strip, { width: strip.length, height: 1 })
    this.strip.getContext("2d").putImageData(pixels, 0, 0)
    pen.fillStyle = look.grid
    pen.fillRect(0, 1, width, height)
    pen.imageSmoothingEnabled = strip.length > width * devicePixelRatio
    pen.drawImage(this.strip, 0, 1, width, height)
  },

  paintCloseUp(pen, width, height, top) {
    const { closeUp, sites } = this.picture
    const count = Math.min(closeUp.length, Math.floor(width / look.size))
    // A narrow screen shows the part of the close-up that is in the middle, or at the lattice's end.
    const spare = closeUp.length - count
    const atExit = this.picture.first + closeUp.length === sites
    const skip = this.picture.first === 0 ? 0 : atExit ? spare : spare >> 1
    const first = this.picture.first + skip
    const pitch = width / count
    const radius = Math.min(0.42 * pitch, 0.13 * height)
    const middle = 0.62 * height

    const [left, right] = [first, first + count].map((site) => (site / sites) * width)
    pen.fillStyle = look.grid
    pen.fill(new Path2D(`M${left} ${top + 1}H${right}L${width} ${middle - radius - 1}H0z`))
    pen.strokeStyle = look.ink
    pen.lineWidth = 1.5
    pen.strokeRect(left, 1, right - left, top)

    pen.strokeStyle = look.edge
    pen.fillStyle = look.particle
    pen.lineWidth = 0.75
    for (let i = 0; i < count; i++) {
      pen.beginPath()
      pen.arc((i + 0.5) * pitch, middle, radius, 0, 2 * Math.PI)
      if (closeUp[skip + i] < 255) pen.stroke()
      pen.globalAlpha = closeUp[skip + i] / 255
      pen.fill()
      pen.globalAlpha = 1
    }

    pen.fillStyle = look.muted
    pen.font = `${0.9 * look.size}px ${look.font}`
    const labels = [`site ${first + 1}`, "entry → hops → exit", `site ${first + count}`]
    labels.forEach((label, i) => {
      pen.textAlign = ["left", "center", "right"][i]
      pen.fillText(label, (i * width) / 2, height - 3)
    })
  },

  wire() {
    const canvas = one("#lattice")
    const moveTo = (share) => channel.send("close_up", { value: Math.min(Math.max(share, 0), 1) })
    canvas.addEventListener("click", (event) => moveTo(event.offsetX / canvas.clientWidth))
    canvas.addEventListener("keydown", (event) => {
      const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key]
      if (!direction || !this.picture) return
      const { first, closeUp, sites } = this.picture
      moveTo((first + closeUp.length * (0.5 + 0.25 * direction)) / sites)
    })
    new ResizeObserver(([{ contentRect }]) => {
      this.size = [contentRect.width, contentRect.height]
      this.paint()
    }).observe(canvas)
  },
}

operations.lattice = (_, picture) => {
  lattice.picture = picture
  lattice.paint()
}
