"""Builds manylinux wheels for x86-64 and aarch64 into dist/, and tries each of them."""

import cross
import rigs

if __name__ == "__main__":
    wheels = {
        make_rig: cross.manylinux_wheel(target, cross.ROOT / "dist")
        for make_rig, target in [
            (rigs.linux_x86, cross.LINUX_X86),
            (rigs.linux_arm, cross.LINUX_ARM),
        ]
    }
    for make_rig, wheel in wheels.items():
        cross.announce(f"Trying {wheel.name}")
        rig = make_rig()
        rig.install(wheel, "matplotlib")
        rig.run("examples/real_signals.py")
