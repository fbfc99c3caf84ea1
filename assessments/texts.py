"""Everything that a respondent reads, by key. A blank line starts a new paragraph."""

TEXTS = {
    "title": "Video quality study",
    "consent_title": "Before you start",
    "consent": (
        "In this study you watch short video clips and say how good they look.\n\n"
        "We store your answers, the time they take and facts about your screen and browser, under a code "
        "and without your name. A cookie lets you carry on if you leave the page. The results may be "
        "published in summary form.\n\n"
        "Taking part is voluntary, and you can stop at any time by closing this page. "
        "Some clips may flicker; please do not take part if flashing images affect you."
    ),
    "length": "It takes about {minutes} min.",
    "agree": "I agree, start",
    "decline": "No, thank you",
    "declined_title": "You have not joined the study",
    "declined": "Nothing has been stored about you. You can close this page.",
    "instructions_title": "What to do",
    "instructions": (
        "Each clip plays once, without sound, on a grey screen. Watch it to the end, then rate its picture "
        "quality. Judge how it looks, not what it shows. There are no right or wrong answers."
    ),
    "instructions_viewing": "Sit comfortably, stay at the same distance from the screen, and avoid reflections on it.",
    "instructions_acceptability": (
        "Also say how acceptable that quality would be to you in a video service that you use."
    ),
    "instructions_training": "You begin with some practice. It shows the range of quality and does not count.",
    "start": "Start",
    "test_title": "The practice is over",
    "test": "The test itself starts now. It works in the same way.",
    "resume_title": "Welcome back",
    "resume": "Your answers so far are saved. You carry on where you left off.",
    "continue": "Continue",
    "progress_training": "Practice {number} of {total}",
    "progress_test": "{number} of {total}",
    "ask_quality": "How good was the picture quality?",
    "ask_acceptability": "How acceptable was it?",
    "position": "Position {number} of {total}",
    "not_set": "Not set",
    "next": "Next",
    "keys": "Keyboard: number or arrow keys to choose, Tab to move, Enter to go on.",
    "loading": "Loading…",
    "offline": "The connection is down. Nothing is lost; we keep trying.",
    "retry": "Try again",
    "failed_title": "Something went wrong",
    "failed": "Your answers so far are saved. If it happens again, please tell the person running the study.",
    "clip_failed_title": "This clip cannot be played",
    "clip_failed": (
        "Your answers so far are saved. Please try again. If it still fails, tell the person running the study."
    ),
    "unsupported_title": "This browser cannot play the clips",
    "unsupported": "Please open the link in a recent Chrome, Edge, Firefox or Safari.",
    "no_script": "This study needs JavaScript. Please switch it on and reload the page.",
    "no_cookies_title": "Cookies are switched off",
    "no_cookies": "The study needs a cookie to keep your place. Please allow it and reload the page.",
    "thanks_title": "Thank you",
    "thanks": "All your answers are saved. You can close this page.",
    "not_open_title": "This study is not open at the moment",
    "not_open": "Please try the link again later.",
    "closed_title": "This study has ended",
    "closed": "It takes no more answers. Thank you for your interest.",
}
