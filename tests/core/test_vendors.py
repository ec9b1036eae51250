"""--gl-expect, on strings of the form that real drivers give."""

import pytest

from conformance.drivers import Identity

DRIVERS = [
    ("NVIDIA Corporation", "NVIDIA GeForce RTX 3080/PCIe/SSE2", "NVIDIA"),
    ("NVIDIA Corporation", "Quadro P2000/PCIe/SSE2", "NVIDIA"),
    ("ATI Technologies Inc.", "Radeon RX 580 Series", "AMD"),
    ("ATI Technologies Inc.", "AMD Radeon Pro 5500M OpenGL Engine", "AMD"),
    ("AMD", "AMD Radeon RX 6800 (radeonsi, navi21, LLVM 15.0.6, DRM 3.49)", "AMD"),
    ("X.Org", "Radeon RX 580 Series (POLARIS10, DRM 3.35.0, LLVM 9.0.1)", "AMD"),
    ("X.Org R300 Project", "ATI RV530", "AMD"),
    ("Intel", "Mesa Intel(R) UHD Graphics 620 (KBL GT2)", "Intel"),
    ("Intel Open Source Technology Center", "Mesa DRI Intel(R) Haswell Mobile", "Intel"),
    ("Apple", "Apple M1", "Apple"),
    ("Microsoft Corporation", "D3D12 (NVIDIA GeForce RTX 3080)", "D3D12"),
    ("Microsoft Corporation", "D3D12 (AMD Radeon RX 6800)", "D3D12"),
    ("Mesa", "virgl (NVIDIA GeForce GTX 1060 6GB/PCIe/SSE2)", "virgl"),
    ("Mesa", "virgl (AMD Radeon RX 6800)", "virgl"),
    ("Mesa", "zink Vulkan 1.3(NVIDIA GeForce RTX 3080 (NVIDIA_PROPRIETARY))", "zink"),
    ("Collabora Ltd", "zink (AMD RADV NAVI21)", "zink"),
    ("nouveau", "NV124", "nouveau"),
    ("Mesa", "zink Vulkan 1.4(llvmpipe (LLVM 19.1.7, 256 bits) (MESA_LLVMPIPE))", None),
    ("Microsoft Corporation", "GDI Generic", None),
    ("Apple Inc.", "Apple Software Renderer", None),
]
ASKED = sorted({name for *_, name in DRIVERS if name})


@pytest.mark.parametrize(("vendor", "renderer", "name"), DRIVERS)
def test_hardware_means_that_cards_own_driver(vendor, renderer, name):
    identity = Identity("egl", vendor, renderer, "4.6")
    assert [each for each in ASKED if identity.meets(f"hardware:{each}")] == [name] * bool(name)
    assert identity.meets("hardware:ati") == (name == "AMD")
    assert identity.meets(renderer[2:9])
