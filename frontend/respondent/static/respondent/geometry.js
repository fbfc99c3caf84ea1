// Placing a picture on whole device pixels.

/**
 * Centre the video at one video pixel per device pixel, or scaled where it does not fit or `display` asks.
 * @param {HTMLVideoElement} video
 * @param {{width: number, height: number}} clip
 * @param {HTMLElement} area
 * @param {"native" | "fit"} display
 * @returns {number} Device pixels per video pixel.
 */
export function place(video, clip, area, display) {
  const ratio = window.devicePixelRatio;
  const box = area.getBoundingClientRect();
  const room = { width: Math.round(box.width * ratio), height: Math.round(box.height * ratio) };
  const fit = Math.min(room.width / clip.width, room.height / clip.height);
  const scale = display === "fit" ? fit : Math.min(fit, 1);
  const width = Math.round(clip.width * scale);
  const height = Math.round(clip.height * scale);
  video.style.width = `${width / ratio}px`;
  video.style.height = `${height / ratio}px`;
  video.style.left = `${Math.floor((room.width - width) / 2) / ratio}px`;
  video.style.top = `${Math.floor((room.height - height) / 2) / ratio}px`;
  return Math.round(scale * (window.visualViewport?.scale ?? 1) * 1e4) / 1e4;
}
