format_version: 1
description: A vasovagal faint. The rate rises and then falls, the pulse weakens, and the driver passes out.
onset_s: 180
duration_s: 370
events:
  - kind: faint
