"""The paper's experiments, one to a module.

`measure(scaled)` returns raw results that JSON can hold; `scaled` turns a default number of seeds into the
one to use. `report(results, images)` draws the plots and returns Markdown for each section of the page.
"""
