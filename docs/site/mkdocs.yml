site_name: Restation
docs_dir: ..
site_dir: ../../build/manual
exclude_docs: |
  /site/*
  !/site/style.css
strict: true
use_directory_urls: false  # so that the pages open from disk, with no server
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
  navigation_depth: 2
extra_css: [site/style.css]
markdown_extensions:
  - codehilite: {noclasses: true, guess_lang: false}
validation:
  anchors: warn
  unrecognized_links: warn
hooks: [hooks.py]  # they also make the navigation
