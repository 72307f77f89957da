# The question to the driver, or the last one. Sent beside every Response.
# Response.state stays STATE_MONITORING during a check. NaN means unknown.

uint8 QUESTION_NONE=0
uint8 QUESTION_DOUBT=1
uint8 QUESTION_STILLNESS=2

uint8 OUTCOME_NONE=0
uint8 OUTCOME_DRIVING=1
uint8 OUTCOME_BUTTON=2
uint8 OUTCOME_TOUCH=3
uint8 OUTCOME_UNANSWERED=4
uint8 OUTCOME_LAPSED=5
uint8 OUTCOME_OVERTAKEN=6

std_msgs/Header header
bool active  # chime, and show the question
uint32 number  # rises by one with each check
uint8 question
string cause  # the reason in words
float64 countdown_s  # left to answer
uint8 outcome  # once it is over
