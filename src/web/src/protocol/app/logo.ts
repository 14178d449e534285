// An app's logo, drawn anew: the page shows a small still picture of its own making, never the app's file.

import { type Bounds, download } from "./download.ts";

const BOUNDS: Bounds = { maxBytes: 1024 * 1024, timeoutMs: 10_000 };
const TYPES = ["image/png", "image/jpeg", "image/webp", "image/gif", "image/avif"];
const MAX_SIDE = 4096;
const MAX_DRAWN_SIDE = 512;

/** A `data:` address. For a logo that cannot be used, the error tells the app's makers why. */
export async function fetchLogo(address: string): Promise<string> {
  try {
    const { body, contentType } = await download(address, BOUNDS);
    const type = contentType.split(";")[0].trim().toLowerCase();
    if (!TYPES.includes(type)) throw new Error(`is not served as one of ${TYPES.join(", ")}`);
    const picture = new Blob([body], { type });
    if ((await longestSide(picture)) > MAX_SIDE) throw new Error(`has a side of more than ${MAX_SIDE} pixels`);
    return redraw(await createImageBitmap(picture).catch(refuseAsNoPicture));
  } catch (error) {
    throw new Error(`The logo ${address} is ignored: it ${(error as Error).message}.`);
  }
}

/** A small file can unpack to gigabytes. An image element reads the size without unpacking it. */
async function longestSide(picture: Blob): Promise<number> {
  const image = new Image();
  await new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => {
      image.src = String(reader.result);
    };
    reader.onerror = reject;
    image.onerror = reject;
    image.onload = resolve;
    reader.readAsDataURL(picture);
  }).catch(refuseAsNoPicture);
  return Math.max(image.naturalWidth, image.naturalHeight);
}

function redraw(bitmap: ImageBitmap): string {
  const scale = Math.min(1, MAX_DRAWN_SIDE / Math.max(bitmap.width, bitmap.height));
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(1, Math.round(bitmap.width * scale));
  canvas.height = Math.max(1, Math.round(bitmap.height * scale));
  const context = canvas.getContext("2d");
  if (!context) throw new Error("cannot be drawn in this browser");
  context.imageSmoothingQuality = "high";
  context.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  bitmap.close();
  return canvas.toDataURL("image/png");
}

function refuseAsNoPicture(): never {
  throw new Error("is not a picture that this browser can read");
}
