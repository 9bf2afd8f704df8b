@class4 @shall
Feature: TP4-12.2.3.7 Sequencing of received AKs
  AKs are ordered by their number, and then by subsequence number and credit. One that is out of sequence is ignored. A
  stack may leave subsequence numbers aside, so the scenarios about them apply only where it shows that it uses them.

  Scenario Outline: An AK with a lower number grants nothing, in <formats> formats, on a connection that it <opened>
    Otherwise the stack takes the credit of an AK that was overtaken.

    Given the IUT has <opened> a connection with <formats> formats
    And the user sends 2 TSDUs of 4 octets
    And the tester acknowledges all that comes, with credit 0
    When the user sends "a"
    And the tester sends an AK with number edge-1, credit 8
    Then the IUT sends no DT
    When the tester sends an AK with credit 1
    Then the IUT sends a new DT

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

  Scenario Outline: An AK with a lower number takes nothing away, in <formats> formats, on a connection that it <opened>
    Otherwise the stack lets an AK that was overtaken close its window.

    Given the IUT has <opened> a connection with <formats> formats
    And the user sends 2 TSDUs of 4 octets
    And the tester acknowledges all that comes
    When the tester sends an AK with number edge-1, credit 0
    And the user sends "a"
    Then the IUT sends a new DT
    And the IUT sends no repeated DT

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

  Scenario Outline: A greater number counts, whatever the subsequence, on a connection that it <opened>
    Otherwise the stack compares subsequence numbers across AK numbers.

    Given the IUT has <opened> a connection with credit 0
    And the user sends "a"
    And the tester sends an AK with subsequence 5, credit 1
    And the IUT sends a DT
    And the tester acknowledges all that comes, with credit 0
    When the user sends "b"
    And the tester sends an AK with subsequence 0, credit 1
    Then the IUT sends a new DT

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  Scenario Outline: A lower subsequence number is out of sequence, on a connection that it <opened>
    Otherwise the stack takes an AK whose subsequence number is old.

    Given the IUT has <opened> a connection with credit 4
    And the tester sends an AK
    And the tester sends an AK with subsequence 0, credit 0
    And the user sends "a"
    Then provided that the IUT has 1 DTs outstanding
    When the tester acknowledges all that comes, with credit 4
    And the tester sends an AK with subsequence 1, credit 0
    And the user sends "b"
    Then provided that the IUT sends no DT
    When the tester sends an AK with subsequence 0, credit 4
    Then the IUT sends no DT
    When the tester sends an AK with subsequence 1, credit 4
    Then the IUT sends a DT

    @responder
    Examples:
      | id | opened   |
      | 11 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 12 | initiated |

  Scenario Outline: A lower credit with the same subsequence number is out of sequence, on a connection that it <opened>
    Otherwise the stack takes an AK whose credit is old.

    Given the IUT has <opened> a connection with credit 4
    And the tester sends an AK with subsequence 1, credit 0
    And the tester sends an AK with subsequence 0, credit 4
    And the user sends "a"
    Then provided that the IUT sends no DT
    When the tester acknowledges all that comes, with credit 4
    And the tester sends an AK with subsequence 0, credit 0
    And the user sends "b"
    Then the IUT sends a new DT

    @responder
    Examples:
      | id | opened   |
      | 13 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 14 | initiated |

  @two-copies
  Scenario Outline: AKs are ordered across number 127, on a connection that it <opened>
    Otherwise the stack compares the numbers of AKs without regard to the modulus.

    Given the IUT has <opened> a connection
    And the user sends 126 TSDUs of 2 octets
    And the tester acknowledges all that comes, with credit 4
    And the user sends 12 TSDUs of 2 octets
    Then provided that the IUT has 4 DTs outstanding
    When the tester sends an AK with number edge+3, credit 2
    And the tester sends an AK with number edge-2, credit 15
    Then the IUT sends a repeated DT with number edge when T1 expires
    And the IUT sends no DT outside the window
    When the tester acknowledges all that comes
    Then the tester has received all that the user sent

    @responder
    Examples:
      | id | opened   |
      | 15 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 16 | initiated |

  Scenario Outline: Subsequence number 256 follows 255, on a connection that it <opened>
    Otherwise the stack reads only one octet of a subsequence number.

    Given the IUT has <opened> a connection with credit 4
    And the tester sends an AK with subsequence 255, credit 0
    And the tester sends an AK with subsequence 0, credit 4
    And the user sends "a"
    Then provided that the IUT sends no DT
    When the tester sends an AK with subsequence 256, credit 0
    And the tester sends an AK with subsequence 256, credit 4
    Then the IUT sends a DT

    @responder
    Examples:
      | id | opened   |
      | 17 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 18 | initiated |
