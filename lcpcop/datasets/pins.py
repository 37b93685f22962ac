"""Where each file is pinned: its SHA-256, and its address at a fixed commit."""

_HOST = "https://raw.githubusercontent.com/"

FILES = {
    "Stocks_Series.txt": (
        "2d5adf1fab5f236b1977efab42561999ef26e13b66994b557e8099564224e22a",
        f"{_HOST}QuantLet/SFE/"
        "7af06a8ccd4e4d42e9d4986141ed48719eb5694d/"
        "QID-703-SFEdynCop/Stocks_Series.txt",
    ),
    "DAI.DE.csv": (
        "b7410472439bf1e4c77c7a892c8b1514266fc305da26d346a6fdc9fee9e6fff1",
        f"{_HOST}djordjedotlic/STE_AssetReturnsPredicatbility/"
        "4537ae6e0cf2e701b56c5660e4b8a8b75ac39de2/"
        "data/DAI.DE.csv",
    ),
    "FSE_LSE.dat": (
        "110bef7fb5b14dc68ff907a0cfdb2152fbd1c176cdc763d576010148d4e8a9fd",
        f"{_HOST}QuantLet/SFE/"
        "7af06a8ccd4e4d42e9d4986141ed48719eb5694d/"
        "QID-1430-SFEvolgarchest/FSE_LSE.dat",
    ),
    "2004-2014_dax_ftse.csv": (
        "7664e6568238278d5aade539fe419d2f3d5f8c5e85e3351aa453330ab629bff6",
        f"{_HOST}QuantLet/SFE/"
        "7af06a8ccd4e4d42e9d4986141ed48719eb5694d/"
        "QID-1260-SFESumm/2004-2014_dax_ftse.csv",
    ),
    "fx_dem_gbp_usd.dat": (
        "d762fd714175cceb8e8697e7f6b588646a46bf8e79642f5cc1944244faa2f5ef",
        f"{_HOST}QuantLet/MSR-ToDo/"
        "a3858c5dc70318cf0e2470c848757e78fe02bf2e/"
        "MSRsca_log_returns/fx_dem_gbp_usd.dat",
    ),
    "daxdow.txt": (
        "9a5ad173806eac65739af57131437a9bfad997f9d0a522df5d53b3362910abcf",
        f"{_HOST}QuantLet/SFS/"
        "96c9851165791656bacfd92a9f8a87c61af686b6/"
        "QID-3493-SFSdaxdowkernel/daxdow.txt",
    ),
    "COPIcpeinaparch.txt": (
        "66974dbf642ee711914f7708bd8812adad8dd09ceef2fbd3c97649ec6c541c07",
        f"{_HOST}QuantLet/COP/"
        "e1e376ebe465f4643dc72f4974f8a781ad87a3bb/"
        "COPlcpeinaparch/COPIcpeinaparch.txt",
    ),
    "GSPC.csv": (
        "0ff68801b4620d6f3345b433f14f40a3134b6670f3f90aaa7d8c33de164767b2",
        f"{_HOST}weiqinggu/ThomasAnastosGuResearch/"
        "7172a0019f82b450eae68d566b83cb148729968d/"
        "%5EGSPC%20%281%29.csv",
    ),
    "BVSP.csv": (
        "8de92dd7e683f4135cdb9022937a9b2735de33e06f3b7c9bd1d5d978980e3d05",
        f"{_HOST}weiqinggu/ThomasAnastosGuResearch/"
        "7172a0019f82b450eae68d566b83cb148729968d/"
        "%5EBVSP.csv",
    ),
    "MXX.csv": (
        "0a084b4388f051e3304f352bfcb6dec43effa3e9866d69ca045bec002923233e",
        f"{_HOST}weiqinggu/ThomasAnastosGuResearch/"
        "7172a0019f82b450eae68d566b83cb148729968d/"
        "%5EMXX.csv",
    ),
    "MERV.csv": (
        "d7e501b33b7d5b4a13862da305079b9ab333efcb82a7d6e2e9f494fa05d7e944",
        f"{_HOST}weiqinggu/ThomasAnastosGuResearch/"
        "7172a0019f82b450eae68d566b83cb148729968d/"
        "%5EMERV.csv",
    ),
}
