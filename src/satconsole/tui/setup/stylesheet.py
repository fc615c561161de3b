"""How the set-up screen looks. Focus is shown without colour too."""

STYLESHEET = """
#page {
    padding: 0 1;
    max-width: 120;
    scrollbar-size-vertical: 1;
}
#page > Label { width: 100%; }
#welcome, #hint { color: $accent; }
#welcome { text-style: bold; }
#buttons, .part { margin-top: 1; }
#file-offer { display: none; }

Horizontal { height: 1; }
Horizontal > Label { padding-right: 1; }
.first { width: 1fr; }
.second { width: 28; }
.first > Label, .second > Label { text-align: right; }
.first > Label { width: 11; }
.second > Label { width: 15; }
.note { padding-left: 11; }

Input, Select { width: 1fr; }
Input, SelectCurrent, Button { background: $panel; }
Input:focus { text-style: bold underline; }
Input > .input--placeholder { color: $foreground 60%; }
Select:focus SelectCurrent #label, Button:focus { text-style: bold reverse; }
Select > SelectOverlay {
    max-height: 14;
    border: round $accent !important;
}
Select > SelectOverlay > .option-list--option-highlighted {
    color: $background;
    background: $accent;
    text-style: bold underline;
}
Button {
    min-width: 0;
    margin-right: 1;
}
Button.arrow {
    margin-right: 0;
    color: $foreground 50%;
    text-style: none;
}
"""
