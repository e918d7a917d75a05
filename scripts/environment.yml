# Everything that scripts/reproduce.sh and scripts/test.sh need, from conda-forge:
#   conda env create -f scripts/environment.yml && conda activate csym
name: csym
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc
  - gxx
  - gfortran
  - binutils
  - cmake >=4
  - make
  - pkg-config
  - openblas=*=openmp*
  - libopenblas=*=openmp*
  - mpc
  - mpfr
  - gmp
  - zlib
  - libzip
  - libmatio
  - libflint >=3
  - arpack=*=nompi*
  - benchmark
  - libhwloc
  - python
  - pip
  - matplotlib-base
  - numpy
  - scipy
  - h5py
  - cmocka
  - eigen
  - valgrind
  - git
