# conda env create -f environment.yml, from the root of the checkout.
name: lcpcop
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - make
  - pip
  - pip:
      - arch==9.0.0
      - ipykernel==7.4.0
      - ipywidgets==8.1.9
      - joblib==1.6.0
      - jupyterlab==4.7.0
      - latex2mathml==3.81.1
      - matplotlib==3.11.2
      - mpmath==1.3.0
      - mypy==2.5.0
      - nbconvert==7.18.0
      - nbformat==5.11.1
      - nbval==0.11.0
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - papermill==2.7.0
      - platformdirs==4.16.0
      - pooch==1.9.0
      - pytest==9.2.0
      - pyvinecopulib==1.0.1
      - pyyaml==6.0.5
      - rcopula==0.5.1
      - ruff==0.17.8
      - scipy==1.17.1
      - seaborn==0.13.2
      - statsmodels==0.15.0
      - sympy==1.14.0
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
      - vartests==0.4.1
      - -e .
