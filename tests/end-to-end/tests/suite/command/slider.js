// Works the report's controls, and writes down what a reader would see each time.
{
  const byId = (id) => document.getElementById(id);

  // Whether the heat map is in the upper half of its colours under each node.
  const brightness = (image) => {
    const box = byId("surface").getBBox();
    const canvas = Object.assign(document.createElement("canvas"), { width: 600, height: 400 });
    const context = canvas.getContext("2d", { willReadFrequently: true });
    context.drawImage(image, box.x, box.y, box.width, box.height);
    return [...document.querySelectorAll(".reading")].map(
      (dot) => context.getImageData(dot.cx.baseVal.value, dot.cy.baseVal.value, 1, 1).data[1] > 145,
    );
  };

  const views = [[0, false], [1, false], [0, true]].map(([moment, oneScale]) => {
    byId("one-scale").checked = oneScale;
    byId("moment").value = moment;
    byId("moment").dispatchEvent(new Event("input"));
    const image = Object.assign(new Image(), { src: byId("surface").getAttribute("href") });
    const scale = [byId("low").textContent, byId("high").textContent];
    return { time: byId("time").textContent, scale, image: document.body.appendChild(image) };
  });

  addEventListener("load", () => {
    const seen = views.map(({ time, scale, image }) => ({ time, scale, bright: brightness(image) }));
    document.body.appendChild(document.createElement("pre")).textContent = JSON.stringify(seen);
    console.error("probe ran");
  });
}
