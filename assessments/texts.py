"""What a respondent reads, by key. A method adds `instructions` and `question`. A blank line starts a paragraph."""

from .wording import gettext_noop

TEXTS = {
    "title": gettext_noop("Video quality study"),
    "consent_title": gettext_noop("Before you start"),
    "consent": gettext_noop(
        "In this study you watch video clips and say how good they look.\n\n"
        "We store your answers, the time they take and facts about your screen and browser, under a code and "
        "without your name. A cookie lets you carry on if you leave the page. The results may be published in "
        "summary form.\n\n"
        "Taking part is voluntary, and you can stop at any time by closing this page. Some clips may flicker; "
        "please do not take part if flashing images affect you."
    ),
    "length": gettext_noop("It takes about {minutes} min."),
    "agree": gettext_noop("I agree, start"),
    "decline": gettext_noop("No, thank you"),
    "declined_title": gettext_noop("You have not joined the study"),
    "declined": gettext_noop("Nothing has been stored about you. You can close this page."),
    "instructions_title": gettext_noop("What to do"),
    "instructions_viewing": gettext_noop(
        "Judge how the picture looks, not what it shows. There are no right or wrong answers.\n\n"
        "Sit comfortably, stay at the same distance from the screen, and avoid reflections on it."
    ),
    "instructions_acceptability": gettext_noop(
        "Also say how acceptable that quality would be to you in a video service that you use."
    ),
    "instructions_training": gettext_noop(
        "You begin with some practice. It shows the range of quality and does not count."
    ),
    "start": gettext_noop("Start"),
    "test_title": gettext_noop("The practice is over"),
    "test": gettext_noop("The test itself starts now. It works in the same way."),
    "resume_title": gettext_noop("Welcome back"),
    "resume": gettext_noop("Your answers so far are saved. You carry on where you left off."),
    "continue": gettext_noop("Continue"),
    "progress_training": gettext_noop("Practice {number} of {total}"),
    "progress_test": gettext_noop("{number} of {total}"),
    "position": gettext_noop("Position {number} of {total}"),
    "not_set": gettext_noop("Not set"),
    "next": gettext_noop("Next"),
    "keys": gettext_noop("Keyboard: number or arrow keys to choose, Tab to move, Enter to go on."),
    "keys_arrows": gettext_noop("Keyboard: arrow keys to choose, Enter to go on."),
    "loading": gettext_noop("Loading…"),
    "offline": gettext_noop("The connection is down. Nothing is lost; we keep trying."),
    "retry": gettext_noop("Try again"),
    "failed_title": gettext_noop("Something went wrong"),
    "failed": gettext_noop(
        "Your answers so far are saved. If it happens again, please tell the person running the study."
    ),
    "clip_failed_title": gettext_noop("This clip cannot be played"),
    "clip_failed": gettext_noop(
        "Your answers so far are saved. Please try again. If it still fails, tell the person running the study."
    ),
    "unsupported_title": gettext_noop("This browser cannot play the clips"),
    "unsupported": gettext_noop("Please open the link in a recent Chrome, Edge, Firefox or Safari."),
    "no_script": gettext_noop("This study needs JavaScript. Please switch it on and reload the page."),
    "no_cookies_title": gettext_noop("Cookies are switched off"),
    "no_cookies": gettext_noop("The study needs a cookie to keep your place. Please allow it and reload the page."),
    "thanks_title": gettext_noop("Thank you"),
    "thanks": gettext_noop("All your answers are saved. You can close this page."),
    "not_open_title": gettext_noop("This study is not open at the moment"),
    "not_open": gettext_noop("Please try the link again later."),
    "closed_title": gettext_noop("This study has ended"),
    "closed": gettext_noop("It takes no more answers. Thank you for your interest."),
    "question_acceptability": gettext_noop("How acceptable was it?"),
    "length_sittings": gettext_noop("It takes {count} sittings of about {minutes} min each."),
    "instructions_timed": gettext_noop("You have {seconds} s for each answer."),
    "caption_reference": gettext_noop("Reference"),
    "caption_test": gettext_noop("Test"),
    "confirm": gettext_noop("Confirm"),
    "play": gettext_noop("Play {label}"),
    "stop": gettext_noop("Back to the scores"),
    "watch_first": gettext_noop("Watch it to the end first"),
    "keys_versions": gettext_noop(
        "Keyboard: a letter plays that version, Space returns, digits or arrows score it, Enter confirms."
    ),
    "seconds_left": gettext_noop("{seconds} s left"),
    "missed_title": gettext_noop("Are you still there?"),
    "missed": gettext_noop("The time ran out on the last few clips. Carry on when you are ready."),
    "move_slider": gettext_noop("Move the slider"),
    "break_title": gettext_noop("Time for a break"),
    "break": gettext_noop("Rest your eyes and look away from the screen for a while."),
    "wait": gettext_noop("You can carry on in {time}."),
    "sitting_title": gettext_noop("That is all for this sitting"),
    "sitting": gettext_noop(
        "Your answers are saved. Come back to this page for the next sitting. On another browser, use your personal"
        " link:"
    ),
    "second_title": gettext_noop("Second monitor"),
    "second": gettext_noop(
        "This test uses two monitors. Open the second window, drag it to the monitor on the right and click in it."
    ),
    "second_open": gettext_noop("Open the second window"),
    "second_hint": gettext_noop("Drag this window to the monitor on the right, then click here."),
    "second_window": gettext_noop("Carry on once the second window fills the monitor on the right."),
    "second_blocked": gettext_noop("The browser blocked the window. Please allow pop-ups for this page."),
    "before_title": gettext_noop("A few questions first"),
    "after_title": gettext_noop("A few last questions"),
    "optional": gettext_noop("optional"),
    "choose_one": gettext_noop("Please choose an answer."),
}
