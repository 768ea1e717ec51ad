server:
  # One of its five checks wants a form with the deprecated `enumNames` beside the `oneOf` that
  # replaced it. A client gets titles in the one way that its revision defines, never both.
  - elicitation-sep1330-enums
