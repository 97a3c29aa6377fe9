"""Finding panelists' names in what people wrote, and hiding them."""
