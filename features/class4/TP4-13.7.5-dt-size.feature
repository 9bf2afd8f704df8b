@class4 @shall
Feature: TP4-13.7.5 Size of the DT
  A DT, with its header, is no longer than the agreed TPDU size. A longer one is invalid.

  Scenario Outline: The IUT keeps to 128 octets, in <formats> formats, on a connection that it <opened>
    Otherwise the stack sends a DT that is longer than agreed.

    Given the IUT has <opened> a connection with <formats> formats, size 128
    When the user sends 1 TSDU of 1500 octets
    And the tester acknowledges all that comes
    Then each DT of the IUT fits the agreed size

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

  Scenario Outline: A DT of the agreed size is accepted, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not accept a DT of the agreed size.

    Given the IUT has <opened> a connection with <formats> formats, size 128
    When the tester sends a DT with the agreed size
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

  Scenario Outline: A DT with <excess> is not acted on, on a connection that it <opened>
    Otherwise the stack acts on a DT that is longer than agreed.

    Given the IUT has <opened> a connection with size 128
    When the tester sends a DT with <excess>
    Then the user is given nothing
    And the IUT sends no AK with number 1

    @responder
    Examples:
      | id | opened   | excess                         |
      | 9  | accepted | one octet over the agreed size |
      | 10 | accepted | length 1000                    |

    @initiator
    Examples:
      | id | opened    | excess                         |
      | 11 | initiated | one octet over the agreed size |
      | 12 | initiated | length 1000                    |

  Scenario Outline: An extended DT with one octet over the agreed size is not acted on, on a connection that it <opened>
    Otherwise the stack leaves the longer header of an extended DT out of its size.

    Given the IUT has <opened> a connection with extended formats, size 128
    When the tester sends a DT with one octet over the agreed size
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

  Scenario Outline: A DT is held to the size agreed with <terms>, on a connection that it <opened>
    Otherwise the stack holds a DT to another size than the one that was agreed.

    Given the IUT has <opened> a connection with <terms>
    When the tester sends a DT with one octet over the agreed size
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   | terms           |
      | 16 | accepted | no parameter C0 |
      | 17 | accepted | size 8192       |

    @initiator
    Examples:
      | id | opened    | terms           |
      | 18 | initiated | no parameter C0 |

  @id-13 @last
  Scenario: At all times, each DT of the IUT fits the agreed size
    Then in every trial, each DT of the IUT fits the agreed size
