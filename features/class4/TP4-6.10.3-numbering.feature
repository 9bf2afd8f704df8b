@class4 @shall
Feature: TP4-6.10.3 Numbering of DTs
  DTs count from 0 by 1, modulo 2^7 or 2^31. A retransmission keeps its number.

  Scenario Outline: The IUT numbers 270 DTs, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not count its DTs from 0 by 1.

    Given the IUT has <opened> a connection with <formats> formats
    When the user sends 270 TSDUs of 2 octets
    And the tester acknowledges all that comes
    Then the DTs of the IUT count from 0 by 1, and a copy keeps its number
    And the tester has received all that the user sent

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

  Scenario Outline: The IUT follows the numbers of 270 DTs, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not follow DT numbers past 127 and 255.

    Given the IUT has <opened> a connection with <formats> formats
    When the tester transfers 270 TSDUs of 2 octets
    Then the user has been given all that the tester sent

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

  Scenario Outline: The IUT orders DTs across number 127, on a connection that it <opened>
    Otherwise the stack compares DT numbers without regard to the modulus.

    Given the IUT has <opened> a connection
    And the tester transfers 127 TSDUs of 2 octets
    When the tester sends a DT with number 128
    And the tester sends a DT with number 127
    And the tester repeats its DTs until they are acknowledged
    And the tester sends a DT with number 127
    And the tester sends a DT
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  @two-connections
  Scenario Outline: Each connection counts from 0, on a connection that it <opened>
    Otherwise the stack does not start each connection at DT 0.

    Given the IUT has <opened> a connection
    And the user sends "a"
    And the tester acknowledges all that comes
    And the IUT has <opened> another connection
    When the user sends "b"
    Then the IUT sends a DT with number 0

    @responder
    Examples:
      | id | opened   |
      | 11 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 12 | initiated |

  Scenario Outline: All 31 bits of the number of a DT count, on a connection that it <opened>
    Otherwise the stack reads only a part of an extended DT number.

    Given the IUT has <opened> a connection with extended formats
    When the tester sends a DT with number 16777216, regardless of credit
    Then the user is given nothing
    And the IUT sends no AK with number 1

    @responder
    Examples:
      | id | opened   |
      | 14 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 15 | initiated |

  @id-13 @last
  Scenario: At all times, the DTs of the IUT count from 0 by 1, and a copy keeps its number
    Then in every trial, the DTs of the IUT count from 0 by 1, and a copy keeps its number
