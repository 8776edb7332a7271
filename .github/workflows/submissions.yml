name: Submissions

# This event gives a fork no secrets and no right to write. The base's code scores the pull request's files as
# data: nothing of the pull request is installed or run.
on:
  pull_request:
    types: [opened, reopened, synchronize, labeled]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          ref: ${{ github.event.pull_request.base.sha }}
          path: base
          persist-credentials: false
      - uses: actions/checkout@v7
        with:
          ref: ${{ github.event.pull_request.head.sha }}
          path: proposed
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Validate, rescore and rank
        shell: bash
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
          ACCOUNT: ${{ github.event.pull_request.user.login }}
          # Consent holds for the commit that was labelled. A later push needs the label again.
          CONSENT: ${{ github.event.action == 'labeled' && github.event.label.name == 'maintainer-approved' && '--maintainer' || '' }}
        run: |
          base/scripts/check-submissions "$BASE" --repository proposed --account "$ACCOUNT" ${CONSENT:+"$CONSENT"} |
            tee -a "$GITHUB_STEP_SUMMARY"
