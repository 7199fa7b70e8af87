// What is drawn over a chart's lines: bids, trades and closings.

import { themed } from "viewer/theme.js";

/** A mark beyond the scale is drawn at its edge. */
export function drawMarks(plot, { marks = [], closed }, rem) {
  const { ctx, bbox } = plot;
  const unit = (rem / 16) * devicePixelRatio;
  ctx.save();
  ctx.setLineDash([]);
  if (closed != null) {
    const x = plot.valToPos(closed, "x", true);
    ctx.fillStyle = themed("--shade");
    ctx.fillRect(x, bbox.top, bbox.left + bbox.width - x, bbox.height);
    ctx.fillStyle = themed("--faint");
    ctx.fillRect(x, bbox.top, unit, bbox.height);
  }
  for (const { time, value, shape, ink, size = 3 } of marks) {
    const x = plot.valToPos(time, "x", true);
    const y = Math.min(Math.max(plot.valToPos(value, "y", true), bbox.top), bbox.top + bbox.height);
    const radius = size * unit;
    ctx.beginPath();
    if (shape === "up" || shape === "down") {
      const tip = shape === "up" ? -radius : radius;
      ctx.moveTo(x, y + tip);
      ctx.lineTo(x + radius, y - tip * 0.8);
      ctx.lineTo(x - radius, y - tip * 0.8);
      ctx.closePath();
    } else if (shape === "square") ctx.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    else ctx.arc(x, y, radius, 0, 2 * Math.PI);
    const solid = shape === "dot" || shape === "square";
    ctx.lineWidth = unit;
    ctx.fillStyle = themed(ink);
    ctx.strokeStyle = themed(solid ? "--card" : ink);
    if (solid) ctx.fill();
    if (!solid || size > 3) ctx.stroke();
  }
  ctx.restore();
}
