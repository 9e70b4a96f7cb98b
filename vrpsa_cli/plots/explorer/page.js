// What the page of page.py does when its slider moves, or something is clicked.

function timeText(time, dayStart) {
  if (dayStart === null) return String(Number(time.toPrecision(5)))
  const seconds = Math.max(0, Math.round(dayStart + time))
  const two = (number) => String(number).padStart(2, "0")
  const text = `${Math.floor(seconds / 3600)}:${two(Math.floor(seconds / 60) % 60)}`
  return seconds % 60 ? `${text}:${two(seconds % 60)}` : text
}

function move(time, tracks, routes, vehicles, now, guidedColour) {
  const x = [], y = [], colour = []
  tracks.forEach(({ times, holds }, route) => {
    const later = times.findIndex((each) => each > time)
    const next = later < 0 ? times.length - 1 : later
    const last = later > 0 ? next - 1 : next
    const share = next > last ? (time - times[last]) / (times[next] - times[last]) : 0
    const between = (line) => line[last] + share * (line[next] - line[last])
    x.push(between(routes.data.xs[route]))
    y.push(between(routes.data.ys[route]))
    const guided = holds.some(([start, end]) => start <= time && time < end)
    colour.push(guided ? guidedColour : vehicles.data.own[route])
  })
  vehicles.data = { ...vehicles.data, x, y, colour }
  now.location = time
}

// Dims all routes but one; -1 shows them all.
function pick(picked, layers) {
  for (const layer of layers) {
    const alpha = Array.from(layer.data.route, (route) => (picked < 0 || route === picked ? 1 : 0.1))
    layer.data = { ...layer.data, alpha }
  }
}

function tapped(source, picker) {
  const [index] = source.inspected.indices
  if (index !== undefined) picker.value = picker.options[source.data.route[index] + 1]
}
