"""Why a sandbox does not start, and what cures that."""

import re

TOO_OLD = """this bubblewrap is older than 0.7. Install a later one, as with:
  conda install -c conda-forge bubblewrap"""
NO_NAMESPACES = """bubblewrap may not create namespaces.
On Ubuntu 24.04 and later, AppArmor forbids that. To allow it for bubblewrap alone:
  echo 'abi <abi/4.0>, profile bwrap {program} flags=(unconfined) {{ userns, }}' |
    sudo tee /etc/apparmor.d/bwrap && sudo apparmor_parser -r /etc/apparmor.d/bwrap
Or for every program, until the next boot:
  sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
Elsewhere, `sysctl user.max_user_namespaces` must be above 0, and a container must allow them."""
CURES = {
    r"Unknown option": TOO_OLD,
    r"uid map|RTM_NEW|namespace|Failed to make / slave|mount proc": NO_NAMESPACES,
}


def explained(said: str, program: str) -> str:
    """Return the last words of a sandbox that failed, after their cause if it is a known one."""
    for symptom, cure in CURES.items():
        if said.startswith("bwrap:") and re.search(symptom, said):
            return f"{cure.format(program=program)}\nIt said: {said}"
    return said
