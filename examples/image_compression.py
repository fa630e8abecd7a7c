"""Keep a tenth of a photograph's coefficients, under the WHT and the centre-weighted RJT."""

import numpy as np
from matplotlib import cbook, image
from matplotlib.figure import Figure

import jacket as jk

BLOCK, KEPT = 8, 0.1


def compress(picture, matrix):
    blocks = picture.reshape(-1, BLOCK, picture.shape[1] // BLOCK, BLOCK)
    coefficients = jk.ght(blocks, matrix, axis=(1, 3))
    # A weighted transform is not orthogonal, so rank coefficients by what each adds to the picture.
    reach = np.linalg.norm(jk.ight(np.eye(BLOCK), matrix), axis=1)
    importance = np.abs(coefficients) * reach[:, None, None] * reach
    coefficients[importance < np.quantile(importance, 1 - KEPT)] = 0
    return jk.ight(coefficients, matrix, axis=(1, 3)).reshape(picture.shape).clip(0, 255)


photograph = image.imread(cbook.get_sample_data("grace_hopper.jpg", asfileobj=False)).mean(axis=2)
pictures = {"original": photograph}
for name, matrix in {
    "WHT": jk.sylvester(BLOCK),
    "RJT, weight 2": jk.reverse_jacket(BLOCK, weight=2),
    "RJT, weight 4": jk.reverse_jacket(BLOCK, weight=4),
}.items():
    restored = compress(photograph, matrix)
    psnr = 10 * np.log10(255**2 / np.mean((restored - photograph) ** 2))
    print(f"{name}: PSNR {psnr:.1f} dB")
    pictures[f"{name}: PSNR {psnr:.1f} dB"] = restored

figure = Figure(figsize=(11, 3.5), layout="constrained")
figure.suptitle(f"{KEPT:.0%} of the coefficients of {BLOCK} × {BLOCK} blocks (a detail is shown)")
for axis, (title, picture) in zip(figure.subplots(1, 4), pictures.items(), strict=True):
    axis.imshow(picture[100:340, 150:380], cmap="gray", vmin=0, vmax=255)
    axis.set(title=title, xticks=[], yticks=[])
figure.savefig("image_compression.png", dpi=90)
