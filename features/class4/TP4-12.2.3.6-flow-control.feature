@class4 @shall
Feature: TP4-12.2.3.6 Explicit flow control
  The credit of the CR or CC is the first upper window edge, and each AK in sequence sets a new one. No DT is sent
  outside the window. An AK never exceeds the next DT expected, and may be repeated at any time.

  @initiator
  Scenario Outline: A CC grants a credit of <credit>
    Otherwise the stack sends more than the credit of the CC.

    Given the IUT has initiated a connection with credit <credit>
    When the user sends 6 TSDUs of 4 octets
    Then the IUT sends no DT with number <credit>
    When the tester acknowledges all that comes
    Then the tester has received all that the user sent

    Examples:
      | id | credit |
      | 1  | 0      |
      | 2  | 1      |
      | 3  | 3      |

  @responder
  Scenario Outline: A CR grants a credit of <credit>
    Otherwise the stack sends more than the credit of the CR.

    Given the user listens
    And the tester sends a CR with credit <credit>
    And the IUT sends a CC
    And the tester sends a DT
    And the user is told that the connection is open
    When the user sends 6 TSDUs of 4 octets
    Then the IUT sends no DT with number <credit>
    When the tester acknowledges all that comes
    Then the tester has received all that the user sent

    Examples:
      | id | credit |
      | 4  | 0      |
      | 5  | 1      |

  @id-6 @initiator
  Scenario: The credit of a CC can be used at once
    Otherwise the stack does not take the credit of the CC.

    Given the IUT has initiated a connection with credit 1
    When the user sends "a"
    Then the IUT sends a DT with number 0

  @id-7 @responder
  Scenario: The credit of a CR can be used at once
    Otherwise the stack does not take the credit of the CR.

    Given the user listens
    And the tester sends a CR with credit 1
    And the IUT sends a CC
    And the tester sends a DT
    And the user is told that the connection is open
    When the user sends "a"
    Then the IUT sends a DT with number 0

  Scenario Outline: The IUT keeps to a credit of <credit>, in <formats> formats, on a connection that it <opened>
    Otherwise the stack sends DTs beyond the credit.

    Given the IUT has <opened> a connection with <formats> formats, credit <credit>
    When the user sends 40 TSDUs of 4 octets
    And the tester acknowledges all that comes, with credit <credit>
    Then the IUT sends no DT outside the window
    And the tester has received all that the user sent

    @responder
    Examples:
      | id | opened   | formats  | credit |
      | 8  | accepted | normal   | 1      |
      | 9  | accepted | extended | 1      |
      | 10 | accepted | normal   | 3      |
      | 11 | accepted | extended | 3      |

    @initiator
    Examples:
      | id | opened    | formats  | credit |
      | 12 | initiated | normal   | 1      |
      | 13 | initiated | extended | 1      |
      | 14 | initiated | normal   | 3      |
      | 15 | initiated | extended | 3      |

  Scenario Outline: A closed window holds data back until it opens, in <formats> formats, on a connection that it <opened>
    Otherwise the stack sends into a closed window, or does not notice that it has opened.

    Given the IUT has <opened> a connection with <formats> formats
    And the user sends "a"
    And the tester acknowledges all that comes, with credit 0
    When the user sends "b"
    Then the IUT sends no DT
    When the tester sends an AK with credit 1
    Then the IUT sends a new DT

    @responder
    Examples:
      | id | opened   | formats  |
      | 16 | accepted | normal   |
      | 17 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 18 | initiated | normal   |
      | 19 | initiated | extended |

  Scenario Outline: A closed window is not probed, on a connection that it <opened>
    Otherwise the stack sends into a closed window when T1 expires.

    Given the IUT has <opened> a connection with credit 0
    When the user sends "a"
    Then the IUT sends no DT for a further T1
    When the tester sends an AK with credit 1
    Then the IUT sends a DT

    @responder
    Examples:
      | id | opened   |
      | 20 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 21 | initiated |

  Scenario Outline: The upper edge falls with a new AK, in <formats> formats, on a connection that it <opened>
    Otherwise the stack ignores a reduction of its credit.

    Given the IUT has <opened> a connection with <formats> formats
    And the user sends 24 TSDUs of 4 octets
    And the tester acknowledges all that comes
    And the user sends "a"
    And the tester acknowledges all that comes, with credit 2
    When the user sends 8 TSDUs of 4 octets
    Then the IUT sends no DT with number limit

    @responder
    Examples:
      | id | opened   | formats  |
      | 22 | accepted | normal   |
      | 23 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 24 | initiated | normal   |
      | 25 | initiated | extended |

  Scenario Outline: A credit of 256 is more than none, on a connection that it <opened>
    Otherwise the stack reads only a part of an extended credit.

    Given the IUT has <opened> a connection with extended formats, credit 0
    When the user sends "a"
    And the tester sends an AK with credit 256
    Then the IUT sends a DT

    @responder
    Examples:
      | id | opened   |
      | 26 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 27 | initiated |

  Scenario Outline: Duplicate AKs grant nothing more, on a connection that it <opened>
    Otherwise the stack adds up the credit of duplicate AKs, or takes them as an error.

    Given the IUT has <opened> a connection with credit 2
    And the user sends 24 TSDUs of 4 octets
    And the tester acknowledges all that comes, with credit 2
    When the user sends 8 TSDUs of 4 octets
    And the tester sends an AK with number edge
    And the tester sends an AK with number edge
    And the tester sends an AK with number edge
    Then the IUT sends no DT outside the window
    When the tester acknowledges all that comes
    Then the tester has received all that the user sent

    @responder
    Examples:
      | id | opened   |
      | 28 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 29 | initiated |

  Scenario Outline: The IUT acknowledges what it has, and no more, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not give the next DT expected in its AKs.

    Given the IUT has <opened> a connection with <formats> formats
    When the tester transfers 20 TSDUs of 4 octets
    Then the IUT has sent an AK with number 20
    And no AK of the IUT exceeds the next DT expected

    @responder
    Examples:
      | id | opened   | formats  |
      | 30 | accepted | normal   |
      | 31 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 32 | initiated | normal   |
      | 33 | initiated | extended |

  Scenario Outline: A credit of 32768 is more than none, on a connection that it <opened>
    Otherwise the stack takes an extended credit as a signed number.

    Given the IUT has <opened> a connection with extended formats, credit 0
    When the user sends "a"
    And the tester sends an AK with credit 32768
    Then the IUT sends a DT

    @responder
    Examples:
      | id | opened   |
      | 36 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 37 | initiated |

  @id-34 @last
  Scenario: At all times, the IUT sends no DT outside the window
    Then in every trial, the IUT sends no DT outside the window

  @id-35 @last
  Scenario: At all times, no AK of the IUT exceeds the next DT expected
    Then in every trial, no AK of the IUT exceeds the next DT expected
