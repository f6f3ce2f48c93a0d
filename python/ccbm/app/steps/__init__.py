"""The five steps of the page, each a function `show`. Users' text reaches them only as text."""
