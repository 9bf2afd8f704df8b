@class4 @shall @expedited
Feature: TP4-12.2.3.4 Expedited data in class 4
  EDs count from 0 in a space of their own, and the EA has the number of its ED. A duplicate is acknowledged and not
  delivered. No later data is sent until the EA has come.

  @expedited
  Scenario Outline: The IUT numbers its EDs apart from its DTs, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not count its EDs from 0 by 1.

    Given the IUT has <opened> a connection with <formats> formats, expedited data
    And the user sends 3 TSDUs of 4 octets
    And the tester acknowledges all that comes
    When the user expedites "a"
    Then the IUT sends an ED with number 0
    When the tester sends an EA
    And the user expedites "b"
    Then the IUT sends an ED with number 1
    When the tester sends an EA
    And the user sends "c"
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent

    @responder
    Examples:
      | id | opened   | formats  |
      | 1  | accepted | normal   |
      | 2  | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 3  | initiated | normal   |
      | 4  | initiated | extended |

  @expedited
  Scenario Outline: The IUT numbers 130 EDs, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not count its EDs past 127 in the agreed format.

    Given the IUT has <opened> a connection with <formats> formats, expedited data
    When the user tries to expedite 130 TSDUs of 1 to 16 octets
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent

    @responder
    Examples:
      | id | opened   | formats  |
      | 5  | accepted | normal   |
      | 6  | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 7  | initiated | normal   |
      | 8  | initiated | extended |

  @expedited
  Scenario Outline: The IUT follows the numbers of 130 EDs, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not follow ED numbers apart from those of DTs, and past 127.

    Given the IUT has <opened> a connection with <formats> formats, expedited data
    And the tester transfers 3 TSDUs of 4 octets
    When the tester expedites 130 TSDUs of 1 to 16 octets
    Then the IUT sends an EA with number 129
    And the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   | formats  |
      | 9  | accepted | normal   |
      | 10 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 11 | initiated | normal   |
      | 12 | initiated | extended |

  @expedited
  Scenario Outline: A duplicate ED is acknowledged, and not delivered, in <formats> formats, on a connection that it <opened>
    Otherwise the stack delivers a duplicate ED, or does not acknowledge it.

    Given the IUT has <opened> a connection with <formats> formats, expedited data
    And the tester sends an ED with data "a"
    And the IUT sends an EA
    And the user is given expedited "a"
    When the tester sends an ED with number 0, data "a"
    Then the IUT sends an EA with number 0
    And the user is given nothing
    When the tester sends an ED with data "b"
    Then the IUT sends an EA with number 1
    And the user is given expedited "b"

    @responder
    Examples:
      | id | opened   | formats  |
      | 13 | accepted | normal   |
      | 14 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 15 | initiated | normal   |
      | 16 | initiated | extended |

  @expedited
  Scenario Outline: An old ED is not delivered again, on a connection that it <opened>
    Otherwise the stack remembers only its latest ED.

    Given the IUT has <opened> a connection with expedited data
    And the tester expedites 3 TSDUs of 4 octets
    And the user has been given all that the tester sent
    When the tester sends an ED with number 0
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   |
      | 17 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 18 | initiated |

  @expedited
  Scenario Outline: An ED that skips a number is not delivered, on a connection that it <opened>
    Otherwise the stack delivers an ED out of sequence.

    Given the IUT has <opened> a connection with expedited data
    When the tester sends an ED with number 2
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   |
      | 19 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 20 | initiated |

  @expedited
  Scenario Outline: Later data waits for the EA, in <formats> formats, on a connection that it <opened>
    Otherwise the stack sends a new DT between an ED and its EA.

    Given the IUT has <opened> a connection with <formats> formats, expedited data
    And the user expedites "a"
    And the IUT sends an ED
    When the user sends "b"
    Then the IUT sends no DT
    When the tester sends an AK with credit 9
    Then the IUT sends no DT
    When the tester sends an EA
    Then the IUT sends a DT

    @responder
    Examples:
      | id | opened   | formats  |
      | 21 | accepted | normal   |
      | 22 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 23 | initiated | normal   |
      | 24 | initiated | extended |

  @expedited
  Scenario Outline: An ED passes a closed window, on a connection that it <opened>
    Otherwise the stack holds expedited data back for want of credit.

    Given the IUT has <opened> a connection with credit 0, expedited data
    When the user sends "a"
    And the user expedites "b"
    Then the IUT sends an ED with data "b"

    @responder
    Examples:
      | id | opened   |
      | 25 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 26 | initiated |

  @expedited
  Scenario Outline: A duplicate ED is known across number 127, on a connection that it <opened>
    Otherwise the stack compares ED numbers without regard to the modulus.

    Given the IUT has <opened> a connection with expedited data
    And the tester expedites 128 TSDUs of 2 octets
    And the user has been given all that the tester sent
    When the tester sends an ED with number 127
    Then the IUT sends an EA with number 127
    And the user is given nothing

    @responder
    Examples:
      | id | opened   |
      | 30 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 31 | initiated |

  @expedited
  Scenario Outline: All 31 bits of the number of an ED count, on a connection that it <opened>
    Otherwise the stack reads only a part of an extended ED number.

    Given the IUT has <opened> a connection with extended formats, expedited data
    When the tester sends an ED with number 16777216
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   |
      | 32 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 33 | initiated |

  @id-27 @last
  Scenario: At all times, the EDs of the IUT count from 0 by 1, and carry its user's data
    Then in every trial, the EDs of the IUT count from 0 by 1, and carry its user's data

  @id-28 @last
  Scenario: At all times, the IUT sends no later data between an ED and its EA
    Then in every trial, the IUT sends no later data between an ED and its EA

  @id-29 @last
  Scenario: At all times, the IUT acknowledges and delivers only the tester's EDs, each once
    Then in every trial, the IUT acknowledges and delivers only the tester's EDs, each once
