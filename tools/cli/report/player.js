// Draws the frames of #player-data. Each has a caption, a box, and in base64 its places (two 16-bit fractions of the box
// for each node), its triangles, its loops and their kinds, as decimated_mesh.h has them. Each of its fields has a range, and a
// byte for each node. A frame leaves out the triangles, loops or kinds that the one before it had.
// For each field, `bars` has the colour range of the whole run.
"use strict";
{
  const FREE = 0, WALL = 1;
  const LEGEND = 130, BAND = 30, MARGIN = 1.05, MILLISECONDS = 80;
  const part = (name) => document.getElementById("player-" + name);
  const film = JSON.parse(part("data").textContent);
  const canvas = part("canvas"), pen = canvas.getContext("2d", {willReadFrequently: true});
  const room = {width: canvas.width - LEGEND, height: canvas.height - BAND};

  const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const shorts = (text) => new Uint16Array(bytes(text).buffer);
  const css = (colour) => "#" + colour.toString(16).padStart(6, "0");

  film.frames.forEach((frame, k) => {
    for (const name of ["triangles", "loops", "kinds"]) {
      frame[name] = name in frame ? frame[name] : film.frames[k - 1][name];
    }
  });

  function boxOf(points) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    points.forEach((value, i) => {
      box[i % 2] = Math.min(box[i % 2], value);
      box[2 + i % 2] = Math.max(box[2 + i % 2], value);
    });
    return box;
  }

  // A view that follows the fluid has one scale for all frames, and the other also holds the whole path and the walls.
  function viewOf(frame) {
    const boxes = film.frames.map((other) => other.box), all = boxOf([...boxes, ...film.walls].flat());
    const follows = part("follow").checked, [left, bottom, right, top] = follows ? frame.box : all;
    const fit = (box) => Math.min(room.width / (box[2] - box[0]), room.height / (box[3] - box[1])) / MARGIN;
    const scale = Math.min(...(follows ? boxes : [all]).map(fit));
    return {
      scale,
      x: (x) => room.width / 2 + scale * (x - (left + right) / 2),
      y: (y) => room.height / 2 - scale * (y - (bottom + top) / 2),
    };
  }

  // For each node, its place in pixels and its value as a position in the palette.
  function nodesOf(frame, field, view, [low, high]) {
    const places = shorts(frame.places), [left, bottom, right, top] = frame.box, [from, to] = field.range;
    return Array.from(bytes(field.levels), (level, i) => ({
      x: view.x(left + (right - left) * places[2 * i] / 65535),
      y: view.y(bottom + (top - bottom) * places[2 * i + 1] / 65535),
      shade: high > low ? (255 * (from - low) + level * (to - from)) / (high - low) : 127,
    }));
  }

  const colourOf = (shade) => film.colours[Math.max(0, Math.min(255, Math.round(shade)))];

  // The field is evaluated at each pixel, since triangles that were filled one by one would show seams.
  function fill(frame, nodes) {
    const image = pen.getImageData(0, 0, room.width, room.height), triangles = shorts(frame.triangles);
    for (let k = 0; k < triangles.length; k += 3) {
      const a = nodes[triangles[k]], b = nodes[triangles[k + 1]], c = nodes[triangles[k + 2]];
      const area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
      const right = Math.min(room.width - 1, Math.max(a.x, b.x, c.x));
      const bottom = Math.min(room.height - 1, Math.max(a.y, b.y, c.y));
      for (let y = Math.max(0, Math.floor(Math.min(a.y, b.y, c.y))); y <= bottom; y++) {
        for (let x = Math.max(0, Math.floor(Math.min(a.x, b.x, c.x))); x <= right; x++) {
          const dx = x + 0.5 - a.x, dy = y + 0.5 - a.y;
          const s = (dx * (c.y - a.y) - dy * (c.x - a.x)) / area, t = ((b.x - a.x) * dy - (b.y - a.y) * dx) / area;
          if (s >= -1e-6 && t >= -1e-6 && s + t <= 1 + 1e-6) {
            const colour = colourOf(a.shade + s * (b.shade - a.shade) + t * (c.shade - a.shade));
            const at = 4 * (y * room.width + x);
            image.data[at] = colour >> 16;
            image.data[at + 1] = colour >> 8 & 255;
            image.data[at + 2] = colour & 255;
          }
        }
      }
    }
    pen.putImageData(image, 0, 0);
  }

  function loopsOf(frame, nodes) {
    const numbers = shorts(frame.loops), kinds = bytes(frame.kinds), loops = [];
    for (let at = 0, edge = 0; at < numbers.length; at += numbers[at] + 1) {
      loops.push(Array.from(numbers.subarray(at + 1, at + 1 + numbers[at]), (i) => ({...nodes[i], kind: kinds[edge++]})));
    }
    return loops;
  }

  function pathOf(loops) {
    const path = new Path2D();
    for (const loop of loops) {
      loop.forEach((point, i) => i ? path.lineTo(point.x, point.y) : path.moveTo(point.x, point.y));
      path.closePath();
    }
    return path;
  }

  function stroke(path, colour, width) {
    Object.assign(pen, {strokeStyle: colour, lineWidth: width, lineJoin: "round", lineCap: "round"});
    pen.stroke(path);
  }

  // `colourAt` gives an edge's colour from its two ends, or nothing to leave the edge out.
  function strokeEdges(loops, width, colourAt) {
    for (const loop of loops) {
      loop.forEach((from, i) => {
        const to = loop[(i + 1) % loop.length], colour = colourAt(from, to);
        if (colour) {
          stroke(pathOf([[from, to]]), colour, width);
        }
      });
    }
  }

  // A field that lives on the rim is a band along the inside of a grey drop.
  function band(loops) {
    pen.save();
    pen.clip(pathOf(loops));
    pen.fillStyle = "#ebebeb";
    pen.fill(pathOf(loops));
    strokeEdges(loops, 20, (from, to) => from.kind === FREE && css(colourOf((from.shade + to.shade) / 2)));
    pen.restore();
  }

  // The largest of 1, 2 or 5 times a power of ten that does not exceed the limit.
  function roundBelow(limit) {
    const power = 10 ** Math.floor(Math.log10(limit));
    return power * [5, 2, 1, 0.5].find((factor) => factor * power <= limit);
  }

  function legend(title, [low, high], view) {
    const left = room.width + 12, top = 34, height = room.height - top, length = roundBelow(room.width / 4 / view.scale);
    for (let y = 0; y < height; y++) {
      pen.fillStyle = css(colourOf(high > low ? 255 * (1 - y / (height - 1)) : 127));
      pen.fillRect(left, top + y, 18, 1);
    }
    Object.assign(pen, {fillStyle: "black", font: "14px sans-serif", textBaseline: "middle"});
    pen.fillText(title, left, 12, LEGEND - 12);
    const step = high > low ? roundBelow((high - low) / 3.5) : 0;
    const ticks = step ? Array.from({length: 10}, (_, k) => (Math.ceil(low / step) + k) * step) : [low];
    for (const value of ticks.filter((tick) => tick <= high)) {
      const y = top + height * (step ? (high - value) / (high - low) : 0.5);
      pen.fillRect(left + 18, y, 4, 1);
      pen.fillText(Number(value.toPrecision(step ? 12 : 6)), left + 26, y, LEGEND - 38);
    }
    pen.fillRect(4, room.height + BAND / 2 - 2, length * view.scale, 4);
    pen.fillText(Number(length.toPrecision(1)), 12 + length * view.scale, room.height + BAND / 2);
  }

  function draw() {
    const frame = film.frames[part("time").value], choice = part("field").selectedIndex, field = frame.fields[choice];
    const {range, clipped} = part("own-range").checked ? field : film.bars[choice];
    const view = viewOf(frame), nodes = nodesOf(frame, field, view, range);
    const loops = loopsOf(frame, nodes);
    const walls = film.walls.map((wall) => wall.flatMap((x, i) => i % 2 ? [] : {x: view.x(x), y: view.y(wall[i + 1])}));
    pen.fillStyle = "white";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.save();
    pen.beginPath();
    pen.rect(0, 0, room.width, room.height);
    pen.clip();
    if (field.onRim) {
      band(loops);
    } else {
      fill(frame, nodes);
    }
    stroke(pathOf(loops), "black", 1.5);
    stroke(pathOf(walls), "#737373", 4);
    strokeEdges(loops, 4, (from) => from.kind > WALL && "#59b3f2");
    pen.restore();
    legend(field.title + (clipped ? ", clipped" : ""), range, view);
    part("caption").textContent = frame.caption;
  }

  let timer = 0;

  function togglePlay() {
    clearInterval(timer);
    timer = timer ? 0 : setInterval(() => {
      part("time").value = (Number(part("time").value) + 1) % film.frames.length;
      draw();
    }, MILLISECONDS);
    part("play").textContent = timer ? "Pause" : "Play";
  }

  for (const field of film.frames[0].fields) {
    part("field").add(new Option(field.title));
  }
  // The first field that a coupling declares is what such a study is about.
  part("field").selectedIndex = film.frames[0].fields.length > 2 ? 2 : 0;
  part("time").max = film.frames.length - 1;
  part("play").addEventListener("click", togglePlay);
  document.getElementById("player").addEventListener("input", draw);
  document.getElementById("player").addEventListener("change", draw);
  draw();
}
