// Works the report's player as a user would, and writes what its canvas shows into the page.
"use strict";
{
  const part = (name) => document.getElementById("player-" + name);

  const change = (name, settings) => {
    Object.assign(part(name), settings);
    part(name).dispatchEvent(new Event("input", {bubbles: true}));
  };

  // The centre and the radius of what is coloured left of the legend, and the green at five points across it.
  const look = () => {
    const {data, width} = part("canvas").getContext("2d").getImageData(0, 0, 730, 490);
    let count = 0, x = 0, y = 0;
    for (let i = 0; i < data.length / 4; i++) {
      const red = data[4 * i], green = data[4 * i + 1], blue = data[4 * i + 2];
      if (Math.max(red, green, blue) - Math.min(red, green, blue) > 25) {
        count++;
        x += i % width;
        y += Math.floor(i / width);
      }
    }
    const radius = Math.sqrt(count / Math.PI), row = Math.round(y / count) * width;
    const greens = [-0.8, -0.4, 0, 0.4, 0.8].map((s) => data[4 * (row + Math.round(x / count + s * radius)) + 1]);
    return {caption: part("caption").textContent, x: x / count, radius, greens};
  };

  const slide = () => Array.from({length: Number(part("time").max) + 1}, (_, value) => {
    change("time", {value});
    return look();
  });

  const found = {fields: Array.from(part("field").options, (option) => option.text), views: {}};
  found.fields.forEach((name, selectedIndex) => {
    change("field", {selectedIndex});
    found.views[name] = slide();
  });
  change("field", {selectedIndex: 0});
  change("follow", {checked: true});
  found.following = slide();
  change("time", {value: 0});
  part("play").click();
  setTimeout(() => {
    part("play").click();
    found.played = Number(part("time").value);
    document.body.append(Object.assign(document.createElement("pre"), {id: "found", textContent: JSON.stringify(found)}));
    if (window.dump) {
      window.dump(JSON.stringify(found) + "\n");
    }
  }, 450);
}
