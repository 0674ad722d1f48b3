# The papers to cite for a step, where a study had it.
ica:
  - >-
    Ablin P, Cardoso J-F, Gramfort A (2018). Faster independent component analysis by preconditioning with Hessian
    approximations. IEEE Transactions on Signal Processing 66, 4040-4049.
  - >-
    Pion-Tonachini L, Kreutz-Delgado K, Makeig S (2019). ICLabel: an automated electroencephalographic independent
    component classifier, dataset, and website. NeuroImage 198, 181-197.
spectral_check:
  - >-
    Theiler J, Eubank S, Longtin A, Galdrikian B, Farmer JD (1992). Testing for nonlinearity in time series: the method
    of surrogate data. Physica D 58, 77-94.
  - >-
    Fieller EC (1954). Some problems in interval estimation. Journal of the Royal Statistical Society B 16, 175-185.
findings:
  - >-
    Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of Statistics 6, 65-70.
