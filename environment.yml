# conda env create -f environment.yml && conda activate netlab && netlab lab
# pip installs the libraries, since conda-forge's builds of some are too old.
name: netlab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --editable .
