"""A page on which to explore a plan. Bokeh draws it, and `page.js` makes it respond."""
