@class4 @shall
Feature: TP4-13.2.1 Length indicator
  An LI of 255, one that exceeds the NSDU, and one that cuts the fixed part or a parameter short, is a protocol error.

  Scenario Outline: A DT with <fields> is not acted on, on a connection that it <opened>
    Otherwise the stack acts on a TPDU whose LI is invalid.

    Given the IUT has <opened> a connection
    When the tester sends a DT with <fields>
    Then the user is given nothing
    And the IUT sends no AK with number 1

    @responder
    Examples:
      | id | opened   | fields             |
      | 1  | accepted | LI 255, length 300 |
      | 2  | accepted | LI 40              |
      | 3  | accepted | LI 3               |
      | 7  | accepted | LI 0               |
      | 8  | accepted | LI 7               |

    @initiator
    Examples:
      | id | opened    | fields             |
      | 4  | initiated | LI 255, length 300 |
      | 5  | initiated | LI 40              |
      | 6  | initiated | LI 3               |
      | 9  | initiated | LI 0               |
      | 10 | initiated | LI 7               |
