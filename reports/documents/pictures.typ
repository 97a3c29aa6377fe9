// One page for each drawing.
#for drawing in json(bytes(sys.inputs.data)) {
  page(width: drawing.width * 1pt, height: drawing.height * 1pt, margin: 0pt, image(bytes(drawing.svg), format: "svg"))
}
